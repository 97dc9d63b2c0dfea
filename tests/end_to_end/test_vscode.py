"""The VS Code extension: its package, and its grammar under VS Code's own tokenizer."""

import json
import shutil
import subprocess
import unittest
from zipfile import ZipFile

from harness import ROOT, Case

# Prints each piece of its input with its innermost scope.
TOKENIZE = """
const fs = require("fs"), textmate = require("vscode-textmate"), oniguruma = require("vscode-oniguruma");
const wasm = fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"));
new textmate.Registry({
  onigLib: oniguruma.loadWASM(wasm).then(() => oniguruma),
  loadGrammar: async () => require("./tariff.tmLanguage.json"),
}).loadGrammar("source.tariff").then((grammar) => {
  let state = textmate.INITIAL;
  console.log(JSON.stringify(fs.readFileSync(0, "utf8").split("\\n").map((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map((token) => [line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1)]);
  })));
});
"""


@unittest.skipUnless(shutil.which("npm"), "npm is not installed")
class Extension(Case):
    @classmethod
    def setUpClass(cls):
        subprocess.run([ROOT / "tools/vscode/package"], check=True, stdout=subprocess.DEVNULL)

    def test_the_package_has_what_its_manifest_names(self):
        with ZipFile(ROOT / "build/tariffc.vsix") as package:
            manifest = json.loads(package.read("extension/package.json"))
            parts = manifest["contributes"]
            for path in (
                manifest["main"],
                parts["grammars"][0]["path"],
                parts["languages"][0]["configuration"],
            ):
                self.assertIn("extension/" + path.removeprefix("./"), package.namelist())
        self.assertEqual(manifest["version"], self.tariffc("--version").stdout.split()[1])

    def test_highlighting(self):
        expected = {
            'rule days.cost: $/kW-month cite "a # b" = # why': {
                "rule": "storage.type",
                "cost": "entity.name.function",
                "$/kW-month": "support.type",
                "cite": "keyword.other",
                "a # b": "string.quoted.double",
                "# why": "comment.line.number-sign",
            },
            "  if time > 6 MW/min and x < 3 then 2013-07-01 14:30 else sum(key over last 2 rows)": {
                "MW/min": "support.type.unit",
                "then": "keyword.control",
                "2013-07-01 14:30": "constant.numeric.date",
                "over last": "keyword.other",
                "rows": "keyword.other",
                "time": "source",
                "key": "source",
            },
            "  time start every 10 min": {"time": "storage.type", "every": "keyword.other"},
            '    | 12" | $4.50 printed 0 | # why': {
                "$4.50": "constant.numeric",
                "# why": "comment.line.number-sign",
            },
            "## Doc": {"## Doc": "comment.line.documentation"},
        }
        output = subprocess.check_output(
            ["node", "-e", TOKENIZE], cwd=ROOT / "build/vscode", input="\n".join(expected), text=True
        )
        for tokens, scopes in zip(json.loads(output), expected.values(), strict=True):
            self.assertEqual(
                {text: scope.removesuffix(".tariff") for text, scope in tokens if text in scopes}, scopes
            )
