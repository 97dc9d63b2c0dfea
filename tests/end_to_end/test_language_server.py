"""`tariffc lsp`, driven by the pygls client as an editor would drive it."""

import asyncio
import json
import os
import re
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import PROGRAM, RULES, Case
from lsprotocol import converters, types
from pygls.exceptions import JsonRpcException
from pygls.lsp.client import LanguageClient
from pygls.uris import to_fs_path
from test_cookbook import recipes

FILES = {
    "pack.toml": """name = "test"
time_zone = "UTC"
[revisions.original]
effective = 2020-01-01
[revisions.later]
effective = 2021-01-01
assumed = "no date is given"
[layouts.theirs]
table = "prices"
columns.price = "LBMP"
""",
    "data.tariff": """import limits
enum side { buy, sell }
table hours {
  key zone: text
  time hour every hour
  ## What the meter *read*.
  input metered: MWh
  input way: side default buy
}
table prices {
  key zone: text
  time hour every hour
  input price: $/MWh
}
table days from hours {
  key zone
  time date every day
}
""",
    "rules.tariff": """parameter cap: MWh {
  from original cite "§ 1" = 5 MWh
  from later cite "§ 2" = 8 MWh
}
rule hours.cost: $ cite "😀 é" = let paid = clamp(metered, 0 MWh, cap) in paid * prices.price
rule hours.unit_cost: $/MWh = cost / metered
rule days.cost: $ = sum(hours.cost where hours.way == buy)
check hours.small = metered < cap otherwise "it is { metered }, at {prices.price}"
""",
    "examples.tariff": """example "Capped" {
  given hours
    | zone | hour             | metered | way |
    | A    | 2020-06-01 00:00 | 7       | buy |
  given prices
    | zone | hour             | price |
    | A    | 2020-06-01 00:00 | 10    |
  expect hours
    | cost | unit_cost |
    | 50   | ~7.14     |
}
""",
}

ABLE_EDITOR = {
    "workspace": {
        "didChangeWatchedFiles": {"dynamicRegistration": True},
        "symbol": {"symbolKind": {"valueSet": list(range(1, 27))}},
    },
    "textDocument": {
        "hover": {"contentFormat": ["markdown"]},
        "completion": {
            "completionItem": {"documentationFormat": ["markdown"]},
            "completionItemKind": {"valueSet": list(range(1, 26))},
        },
        "documentSymbol": {"symbolKind": {"valueSet": list(range(1, 27))}},
        "publishDiagnostics": {"versionSupport": True, "relatedInformation": True},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
        "rename": {"prepareSupport": True},
    },
}


def position_in(text, offset):
    line = text[:offset].rsplit("\n", 1)[-1]
    return types.Position(text.count("\n", 0, offset), len(line.encode("utf-16-le")) // 2)


def offset_in(text, position):
    lines = text.split("\n")
    line = [*lines, ""][position.line].encode("utf-16-le")[: 2 * position.character].decode("utf-16-le")
    return sum(len(each) + 1 for each in lines[: position.line]) + len(line)


def edited(text, edits):
    for edit in sorted(edits, key=lambda each: each.range.start, reverse=True):
        text = (
            text[: offset_in(text, edit.range.start)]
            + edit.new_text
            + text[offset_in(text, edit.range.end) :]
        )
    return text


class Editor(Case, unittest.IsolatedAsyncioTestCase):
    CAPABILITIES = ABLE_EDITOR

    async def asyncSetUp(self):
        self.pack = self.folder / "my päck #1"
        self.texts, self.versions, self.published, self.watching = dict(FILES), {}, {}, []
        for name, text in FILES.items():
            self.write(self.pack / name, text)
        self.client = LanguageClient("test", "1")
        self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda params: self.published.update({self.name_of(params.uri): params})
        )
        self.client.feature(types.CLIENT_REGISTER_CAPABILITY)(lambda params: self.watching.append(params))
        await self.client.start_io(
            str(PROGRAM), "lsp", env={**os.environ, "XDG_CACHE_HOME": str(self.folder / "cache")}
        )
        capabilities = converters.get_converter().structure(self.CAPABILITIES, types.ClientCapabilities)
        self.server = await self.client.initialize_async(types.InitializeParams(capabilities))
        self.client.initialized(types.InitializedParams())
        self.open("rules.tariff")

    async def asyncTearDown(self):
        await self.client.shutdown_async(None)
        self.client.exit(None)
        await self.client.stop()

    def name_of(self, uri):
        return os.path.relpath(to_fs_path(uri), self.pack)

    def file(self, name):
        return types.TextDocumentIdentifier(Path(os.path.normpath(self.pack / name)).as_uri())

    def open(self, name, text=None):
        self.texts[name], self.versions[name] = text or self.texts[name], 1
        item = types.TextDocumentItem(self.file(name).uri, "tariff", 1, self.texts[name])
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def replace(self, name, old, new):
        """Types over the first `old`, without saving."""
        if name not in self.versions:
            self.open(name)
        text, at = self.texts[name], self.texts[name].index(old)
        place = types.Range(position_in(text, at), position_in(text, at + len(old)))
        self.texts[name] = text.replace(old, new, 1)
        self.versions[name] += 1
        file = types.VersionedTextDocumentIdentifier(self.versions[name], self.file(name).uri)
        change = types.TextDocumentContentChangePartial(place, new)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(file, [change]))

    def at(self, name, marked):
        """The place of the `‸` in a piece of a file."""
        offset = self.texts[name].index(marked.replace("‸", "")) + marked.index("‸")
        return {"text_document": self.file(name), "position": position_in(self.texts[name], offset)}

    def text_in(self, name, place):
        text = self.texts[name]
        return text[offset_in(text, place.start) : offset_in(text, place.end)]

    def places(self, locations):
        return sorted((self.name_of(each.uri), each.range.start.line + 1) for each in locations)

    async def problems(self, name, count):
        """Waits until the file, as last edited, has this many."""
        async with asyncio.timeout(60):
            while True:
                latest = self.published.get(name)
                if latest and latest.version == self.versions.get(name) and len(latest.diagnostics) == count:
                    return latest.diagnostics
                await asyncio.sleep(0.02)

    async def hover(self, name, marked):
        answer = await self.client.text_document_hover_async(types.HoverParams(**self.at(name, marked)))
        return answer and answer.contents.value

    async def definition(self, name, marked):
        return await self.client.text_document_definition_async(
            types.DefinitionParams(**self.at(name, marked))
        )

    async def renamed(self, name, marked, new_name):
        params = types.RenameParams(**self.at(name, marked), new_name=new_name)
        changes = (await self.client.text_document_rename_async(params)).changes
        return self.texts | {
            self.name_of(uri): edited(self.texts[self.name_of(uri)], edits) for uri, edits in changes.items()
        }


class Editing(Editor):
    async def test_errors_follow_unsaved_edits_across_files(self):
        await self.problems("rules.tariff", 0)
        self.replace("data.tariff", "input price", "input pricé")
        (mistake,) = await self.problems("data.tariff", 1)
        self.assertEqual((mistake.code, self.text_in("data.tariff", mistake.range)), ("syntax", "é"))
        self.replace("data.tariff", "pricé", "prize")
        await self.problems("data.tariff", 0)
        unknown, _ = await self.problems("rules.tariff", 2)
        self.assertEqual(self.text_in("rules.tariff", unknown.range), "price")
        self.assertIn("did you mean `prize`?", unknown.message)
        await self.problems("examples.tariff", 1)
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.file("data.tariff")))
        await self.problems("rules.tariff", 0)
        await self.problems("examples.tariff", 0)

    async def test_any_name_of_a_recipe_can_be_renamed(self):
        """A use that the editor did not know of would keep the old name, and fail the check."""
        declared = r"^(?:(?:rule|curve) \w+\.|table |parameter |  input )(\w+)"
        for number, (heading, [block]) in enumerate(recipes().items()):
            name = f"../recipe {number}/rules.tariff"
            for folder in f"recipe {number}", "renamed":
                self.write(f"{folder}/pack.toml", 'name = "recipe"\ntime_zone = "UTC"')
            self.write(f"recipe {number}/rules.tariff", block)
            self.open(name, block)
            await self.problems(name, 0)
            for found in re.finditer(declared, block, re.MULTILINE):
                with self.subTest(heading, name=found[0]):
                    place = {"text_document": self.file(name), "position": position_in(block, found.start(1))}
                    answer = await self.client.text_document_rename_async(
                        types.RenameParams(**place, new_name="anew")
                    )
                    [edits] = answer.changes.values()
                    self.write("renamed/rules.tariff", edited(block, edits))
                    self.tariffc("check", "renamed")

    async def test_an_amendment_says_whose_version_applies(self):
        self.write("ours/pack.toml", f'name = "ours"\nextends = "../{self.pack.name}"')
        name = "../ours/ours.tariff"
        text = "amend parameter cap: MWh { from 2022-01-01 = 9 MWh }\nrule hours.spare: MWh = cap - metered\n"
        self.write("ours/ours.tariff", text)
        self.open(name, text)
        await self.problems(name, 0)
        shown = await self.hover(name, "= ‸cap")
        self.assertRegex(shown, "(?s)of test.*8 MWh.*as amended by ours.*9 MWh")
        place = await self.definition(name, "parameter ‸cap")
        self.assertEqual(self.places(place), [("rules.tariff", 1)])

    async def test_a_misspelt_name_has_a_quick_fix(self):
        self.replace("rules.tariff", "clamp(metered", "clamp(meterd")
        (problem,) = await self.problems("rules.tariff", 1)
        params = types.CodeActionParams(
            self.file("rules.tariff"), problem.range, types.CodeActionContext([problem])
        )
        (action,) = await self.client.text_document_code_action_async(params)
        (edits,) = action.edit.changes.values()
        self.assertEqual(edited(self.texts["rules.tariff"], edits), FILES["rules.tariff"])

    async def test_pack_toml_is_checked_and_the_disk_is_watched(self):
        self.replace("pack.toml", '"UTC"', '"Mars"')
        (problem,) = await self.problems("pack.toml", 1)
        self.assertEqual((problem.code, self.text_in("pack.toml", problem.range)), ("bad-manifest", '"Mars"'))
        self.assertEqual(self.watching[0].registrations[0].method, types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
        self.write(self.pack / "more/new.tariff", "parameter p: MW = 1 h\n")
        event = types.FileEvent(self.file("more/new.tariff").uri, types.FileChangeType.Created)
        self.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
        self.assertEqual((await self.problems("more/new.tariff", 1))[0].code, "unit-mismatch")

    async def test_failing_examples_are_marked_in_place(self):
        self.replace("rules.tariff", "5 MWh", "6 MWh")
        cost, _ = await self.problems("examples.tariff", 2)
        self.assertEqual(self.text_in("examples.tariff", cost.range), "50")
        self.assertIn("`cost` is $60, not 50", cost.message)
        self.replace("examples.tariff", "| 7 ", "| 0 ")
        _, division = await self.problems("examples.tariff", 2)
        self.assertEqual((division.code, division.range.start.line + 1), ("division-by-zero", 4))
        self.assertEqual(self.places([division.related_information[0].location]), [("rules.tariff", 6)])

    async def test_a_new_file_joins_its_pack_and_a_loose_one_gets_syntax_errors_only(self):
        self.open("unsaved.tariff", "rule hours.twice: MW = 2 * metered\n")
        self.assertEqual((await self.problems("unsaved.tariff", 1))[0].code, "unit-mismatch")
        self.open("../loose.tariff", "rule hours.x: MW = elsewhere\nrule hours.y: MW = 1 +\n")
        self.assertEqual((await self.problems("../loose.tariff", 1))[0].code, "syntax")

    async def test_hover(self):
        cap = await self.hover("rules.tariff", "0 MWh, c‸ap)")
        for part in (
            "parameter cap: MWh",
            "original (2020-01-01); § 1",
            "later (2021-01-01, assumed); § 2",
            "8 MWh",
        ):
            self.assertIn(part, cap)
        metered = await self.hover("rules.tariff", "clamp(metered‸,")
        self.assertIn("input hours.metered: MWh", metered)
        self.assertIn(r"What the meter \*read\*.", metered)
        self.assertIn("let paid: MWh", await self.hover("rules.tariff", "in ‸paid"))
        self.assertIn("held between", await self.hover("rules.tariff", "‸clamp"))
        self.assertIn("built-in", await self.hover("rules.tariff", "s‸um("))
        self.assertIn("no date is given", await self.hover("rules.tariff", "from ‸later"))
        self.assertIsNone(await self.hover("rules.tariff", "ru‸le"))

    async def test_definition(self):
        for name, marked, expected in (
            ("rules.tariff", "* prices.pr‸ice", ("data.tariff", 13)),
            ("rules.tariff", "* pr‸ices.price", ("data.tariff", 10)),
            ("rules.tariff", "= ‸cost / metered", ("rules.tariff", 5)),
            ("rules.tariff", "== ‸buy", ("data.tariff", 2)),
            ("rules.tariff", "{ ‸metered }", ("data.tariff", 7)),
            ("rules.tariff", "from ‸later", ("pack.toml", 5)),
            ("examples.tariff", "| ‸unit_cost", ("rules.tariff", 6)),
            ("data.tariff", "key ‸zone\n", ("data.tariff", 4)),
            ("pack.toml", "columns.‸price", ("data.tariff", 13)),
        ):
            self.assertEqual(self.places(await self.definition(name, marked)), [expected], marked)
        (place,) = await self.definition("rules.tariff", "‸clamp")
        line = Path(to_fs_path(place.uri)).read_text().splitlines()[place.range.start.line]
        self.assertTrue(line.startswith("function clamp<"), line)

    async def test_references_and_symbols(self):
        params = types.ReferenceParams(
            types.ReferenceContext(False), **self.at("rules.tariff", "rule hours.‸cost")
        )
        found = await self.client.text_document_references_async(params)
        self.assertEqual(
            self.places(found), [("examples.tariff", 9), ("rules.tariff", 6), ("rules.tariff", 7)]
        )
        outline = await self.client.text_document_document_symbol_async(
            types.DocumentSymbolParams(self.file("rules.tariff"))
        )
        self.assertEqual(
            [each.name for each in outline],
            ["cap", "hours.cost", "hours.unit_cost", "days.cost", "hours.small"],
        )
        found = await self.client.workspace_symbol_async(types.WorkspaceSymbolParams("METER"))
        self.assertEqual([each.name for each in found], ["hours.metered"])

    async def test_rename(self):
        # Each of these words names one thing, or as with `zone` several that are matched by name.
        for name, marked in (
            ("data.tariff", "input ‸metered"),
            ("examples.tariff", "| ‸zone"),
            ("rules.tariff", "* ‸prices"),
            ("rules.tariff", "prices.‸price"),
            ("rules.tariff", "from ‸later"),
            ("rules.tariff", "== ‸buy"),
            ("rules.tariff", "let ‸paid"),
            ("data.tariff", "enum ‸side"),
        ):
            word = marked.split("‸")[1]
            expected = {file: re.sub(rf"\b{word}\b", "fresh", text) for file, text in FILES.items()}
            self.assertEqual(await self.renamed(name, marked, "fresh"), expected, word)
        texts = await self.renamed("rules.tariff", "days.‸cost", "total")
        self.assertEqual(texts["rules.tariff"], FILES["rules.tariff"].replace("days.cost", "days.total"))

    async def test_a_rename_that_would_change_the_meaning_is_refused(self):
        self.replace("rules.tariff", "in paid *", "in min(paid, metered) *")
        for marked, new_name, reason in (
            ("let ‸paid", "metered", "would change what it means"),
            ("‸cap:", "metered", "is taken"),
            ("‸cap:", "where", "reserved"),
            ("‸cap:", "a b", "cannot be a name"),
            ("‸clamp", "hold", "standard library"),
            ("‸sum", "total", "built in"),
        ):
            with self.assertRaisesRegex(JsonRpcException, reason):
                await self.renamed("rules.tariff", marked, new_name)
        self.replace("rules.tariff", "/ metered", "/")
        with self.assertRaisesRegex(JsonRpcException, "errors first"):
            await self.renamed("rules.tariff", "‸cap:", "limit")

    async def test_every_name_in_a_real_pack_can_be_renamed(self):
        self.pack = shutil.copytree(RULES / "nyiso-prices", self.folder / "real")
        self.texts = {path.name: path.read_text() for path in self.pack.glob("*.t*")}
        renamed = 0
        for name in self.texts:
            self.open(name)
            for symbol in await self.client.text_document_document_symbol_async(
                types.DocumentSymbolParams(self.file(name))
            ):
                if symbol.kind != types.SymbolKind.Event:
                    params = types.RenameParams(self.file(name), symbol.location.range.start, "fresh")
                    renamed += bool((await self.client.text_document_rename_async(params)).changes)
        self.assertGreater(renamed, 20)

    async def test_a_rename_reaches_the_samples(self):
        self.pack = self.folder / "sampled"
        self.texts = {
            "pack.toml": 'name = "s"\ntime_zone = "UTC"\n[samples.one]\ninputs.t = "t.csv"\n'
            'tables = [\n  "u",\n  "t",\n]\n',
            "s.tariff": "language 1\ntable t {\n  key k: text\n}\ntable u from t {\n  key k\n}\n",
        }
        for name, text in {**self.texts, "t.csv": "k\na\n"}.items():
            self.write(f"sampled/{name}", text)
        self.open("s.tariff")
        params = types.RenameParams(self.file("s.tariff"), types.Position(1, 6), "fresh")
        changes = (await self.client.text_document_rename_async(params)).changes
        starts = [edit.range.start for edit in changes[self.file("pack.toml").uri]]
        self.assertEqual(sorted((at.line, at.character) for at in starts), [(3, 7), (6, 3)])

    async def test_completion_in_an_unfinished_declaration(self):
        self.open("draft.tariff", "\n")
        for typed, wanted, unwanted in (
            ("rule ", {"hours", "days"}, {"cap"}),
            ("rule hours.x: ", {"MWh", "side", "boolean"}, {"cap"}),
            (
                "rule hours.x: $ = let a = 1 in me",
                {"a", "metered", "cap", "duration", "mean", "clamp"},
                {"price"},
            ),
            ('rule hours.x: $ = prices[zone = "A"].', {"price"}, {"metered", "cap"}),
            ("rule hours.x: $ = prices[", {"zone"}, {"metered"}),
            ("rule hours.x: side = side.", {"buy", "sell"}, {"cap"}),
            ("rule hours.x: MW = 5 ", {"MW"}, {"cap"}),
            ("parameter p: MW {\n  from ", {"original", "later"}, {"cap"}),
            ("import ", {"calendars"}, {"cap"}),
            ('check hours.c = true otherwise "{', {"metered"}, {"sum"}),
            ('example "E" {\n  given prices\n    | zone | ', {"price"}, {"metered"}),
            ('example "E" {\n  given hours\n    | zone | way |\n    | A | ', {"sell"}, {"metered"}),
            ("ru", {"rule"}, {"cap"}),
            ("rule hours.x: $ = # ", set(), {"cap"}),
        ):
            self.replace("draft.tariff", self.texts["draft.tariff"], typed)
            params = types.CompletionParams(**self.at("draft.tariff", typed + "‸"))
            offered = {each.label for each in await self.client.text_document_completion_async(params)}
            self.assertEqual(offered & (wanted | unwanted), wanted, typed)

    async def test_formatting_agrees_with_fmt(self):
        params = types.DocumentFormattingParams(self.file("rules.tariff"), types.FormattingOptions(8, False))
        for text in (
            FILES["rules.tariff"],
            "unit a",
            "unit a\n\n\n",
            "\nunit a\n",
            "unit a\r\nunit  b # 😀\r\nunit c\r\n",
        ):
            self.replace("rules.tariff", self.texts["rules.tariff"], text)
            edits = await self.client.text_document_formatting_async(params)
            expected = subprocess.check_output([PROGRAM, "fmt", "-"], input=text.encode()).decode()
            self.assertEqual(edited(text, edits), expected)
        self.replace("rules.tariff", "unit c", "unit")
        self.assertIsNone(await self.client.text_document_formatting_async(params))


class Protocol(Case):
    def converse(self, *messages, status):
        bodies = [each if isinstance(each, str) else json.dumps(each) for each in messages]
        framed = "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies)
        output = self.tariffc("lsp", input=framed, status=status, timeout=60).stdout
        answers = [json.loads(body) for body in re.split(r"Content-Length: \d+\s+", output)[1:]]
        return [(each["id"], each.get("error", {}).get("code")) for each in answers]

    def test_bad_messages_get_errors_and_the_server_goes_on(self):
        answers = self.converse(
            {"id": 1, "method": "textDocument/hover"},
            {"id": 2, "method": "initialize", "params": {"capabilities": {}}},
            "{",
            "[]",
            {"id": 3, "method": "absent"},
            {"id": "four", "method": "textDocument/hover", "params": {"textDocument": 4}},
            {"method": "$/absent"},
            {"id": 5, "method": "shutdown"},
            {"method": "exit"},
            status=0,
        )
        self.assertEqual(
            answers,
            [
                (1, -32002),
                (2, None),
                (None, -32700),
                (None, -32600),
                (3, -32601),
                ("four", -32602),
                (5, None),
            ],
        )

    def test_the_server_ends_with_its_input(self):
        self.assertEqual(self.converse(status=1), [])
        self.assertIn("Content-Length", self.tariffc("lsp", input="hello\r\n\r\n", status=2).stderr)


class PlainEditor(Editor):
    CAPABILITIES = {}

    async def test_it_gets_only_what_every_editor_can_take(self):
        offered = self.server.capabilities
        self.assertEqual((offered.rename_provider, offered.code_action_provider), (True, False))
        place = types.HoverParams(**self.at("rules.tariff", "clamp(met‸ered"))
        shown = (await self.client.text_document_hover_async(place)).contents
        self.assertEqual(shown.kind, types.MarkupKind.PlainText)
        self.assertIn("What the meter *read*.", shown.value)
        self.assertNotIn("```", shown.value)
        self.assertEqual(self.watching, [])
