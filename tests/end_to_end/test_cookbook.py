"""Runs each recipe of docs/cookbook.md on made-up data, and compares it with a separate calculation."""

import json
import re
import shutil
from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from random import Random

import cookbook_answers
import cookbook_data
from harness import ROOT, Case
from oracle import rounded

LAST_PRINTED_DIGIT = Fraction(1, 10**9)


def recipes():
    """The blocks under each heading. In a block, `##` starts a comment and not a heading."""
    page, found = (ROOT / "docs" / "cookbook.md").read_text(), {}
    for block, heading in re.findall(r"^```tariff\n(.*?)^```$|^## ([^\n]+)", page, re.MULTILINE | re.DOTALL):
        if heading:
            found[heading] = blocks = []
        else:
            blocks.append(block)
    return found


def name_of(heading):
    return re.sub(r"\W+", "_", heading.lower())


def made_up(heading):
    return getattr(cookbook_data, name_of(heading))(Random(1))


def written(value):
    return f"{Decimal(value.numerator) / value.denominator:f}" if isinstance(value, Fraction) else str(value)


def read_like(example, cell):
    """A printed cell, as a value of the example's type."""
    if not cell:
        return None
    if isinstance(example, datetime | date):
        return type(example).fromisoformat(cell)
    return cell if isinstance(example, str) else Fraction(cell)


def as_printed(value):
    return rounded(value, LAST_PRINTED_DIGIT) if isinstance(value, Fraction) else value


class Cookbook(Case):
    def prepare(self, heading, tables, zone="America/New_York"):
        """Writes the pack, and the inputs with their rows in no order."""
        [block] = recipes()[heading]
        self.write("pack/pack.toml", f'name = "recipe"\ntime_zone = "{zone}"\n')
        self.write("pack/rules.tariff", block)
        for name, rows in tables.items():
            lines = [",".join(map(written, vars(row).values())) for row in rows]
            Random(1).shuffle(lines)
            self.write(f"data/{name}.csv", "\n".join([",".join(vars(rows[0])), *lines, ""]))

    def hold(self, heading, reaching, most_in_gmp=0, **options):
        """The recipe must give just the rows of its answer, on data that reaches all the cases named."""
        tables, reached, expected = made_up(heading), set(), defaultdict(dict)

        def note(**cases):
            reached.update(case for case, holds in cases.items() if holds)

        for table, key, figures in getattr(cookbook_answers, name_of(heading))(note, **tables):
            expected[table][key] = {column: as_printed(value) for column, value in figures.items()}
        self.assertEqual(reached, set(reaching.split()))

        self.prepare(heading, tables, **options)
        for table, answers in expected.items():
            rows = self.table("pack", table, "--strict", "--inputs", "data")
            some_key = next(iter(answers))
            keys = [tuple(map(read_like, some_key, row.values())) for row in rows]
            self.assertEqual(set(keys), set(answers), table)
            self.assertEqual(len(keys), len(answers), table)
            for key, row in zip(keys, rows, strict=True):
                printed = {column: read_like(value, row[column]) for column, value in answers[key].items()}
                self.assertEqual(printed, answers[key], f"{table}: {row}")
            self.is_explained(table, rows[-1], len(some_key), answers[keys[-1]])
            stats = self.tariffc("run", "pack", "--table", table, "--inputs", "data", "--stats").stderr
            self.assertLessEqual(int(re.search(r"rows left to GMP +(\d+)", stats)[1]), most_in_gmp, table)

    def is_explained(self, table, row, key_length, figures):
        """Each figure that has a value heads its own derivation."""
        place = [f"--row={name}={cell}" for name, cell in list(row.items())[:key_length]]
        for column, value in figures.items():
            arguments = ["--inputs=data", f"--rule={table}.{column}", *place, "--format=json"]
            top = json.loads(self.tariffc("explain", "pack", *arguments).stdout)
            self.assertEqual(top["name"], f"{table}.{column}")
            if isinstance(value, Fraction):
                shown = re.sub(r"[$£]", "", top["value"])
                self.assertEqual(Fraction(re.match(r"-?[\d.]+", shown)[0]), value, top["name"])

    def refusal(self, heading, tables, table):
        self.prepare(heading, tables)
        return self.tariffc("run", "pack", "--table", table, "--inputs", "data", status=2).stderr

    def test_every_recipe_has_a_test(self):
        self.assertTrue(recipes())
        self.assertEqual(
            [heading for heading in recipes() if not hasattr(self, f"test_{name_of(heading)}")], []
        )

    def test_every_recipe_is_formatted_and_has_all_its_rules_in_the_book(self):
        for heading, [block] in recipes().items():
            with self.subTest(heading):
                self.prepare(heading, {})
                self.tariffc("fmt", "--check", "pack")
                self.tariffc("doc", "pack", "--html", "book.html")
                book = (self.folder / "book.html").read_text()
                for word, name in re.findall(r"^(rule|curve) ([\w.]+)", block, re.MULTILINE):
                    self.assertIn(f'id="{name}"' if word == "rule" else f'id="curve-{name}"', book)

    def test_diff_shows_what_an_edit_changes(self):
        for heading, old, new, rule in [
            ("Rate base", "11 month", "10 month", "years.rate_base"),
            ("Credit exposure", "95%", "90%", "bids.reference"),
            ("Baseline", "<= 5", "<= 6", "candidates.recent"),
            ("Coincident peaks", "(6, 7, 8, 9)", "(6, 7, 8)", "system.summer"),
            ("Weekly invoices", "from saturday", "from sunday", "weeks"),
            ("Capacity demand curve", "sloping to", "through", "months.price"),
            ("Annual stop-loss", "within commitments", "within month", "emergencies.charge"),
            ("Reallocation", "by $0.000001/MW", "by $0.01/MW", "months.share"),
            ("Capacity auction", "0.75 *", "0.5 *", "offers.cleared"),
            ("Imbalance price", "£0.01/MWh", "£0.1/MWh", "periods.price"),
            ("Regulation score", "last 5 min", "last 4 min", "shifts.accuracy"),
        ]:
            with self.subTest(heading):
                self.prepare(heading, {})
                shutil.copytree(self.folder / "pack", self.folder / "new", dirs_exist_ok=True)
                self.tariffc("diff", "pack", "new")
                self.write("new/rules.tariff", recipes()[heading][0].replace(old, new))
                self.assertIn(rule, self.tariffc("diff", "pack", "new", status=1).stdout)

    def test_rate_base(self):
        self.hold("Rate base", "earlier_balances later_balances")

    def test_a_rate_base_needs_thirteen_balances(self):
        tables = made_up("Rate base")
        tables["balances"] = [row for row in tables["balances"] if row.month >= date(2023, 1, 1)]
        self.assertIn("cannot compute `years.rate_base`", self.refusal("Rate base", tables, "years"))

    def test_credit_exposure(self):
        self.hold("Credit exposure", "skipped_hour repeated_hour bid_in_repeated_hour")

    def test_baseline(self):
        # Some times that it does not use are ones that the clock skips, and those cells fail.
        self.hold(
            "Baseline",
            "tie holiday earlier_event event_of_another_meter clock_change ends_at_midnight",
            most_in_gmp=3,  # These cells fail, in a branch that is not taken.
        )

    def test_an_event_cannot_run_past_midnight(self):
        tables = made_up("Baseline")
        tables["events"][-1].end += cookbook_data.DAY
        self.assertIn("it runs past midnight", self.refusal("Baseline", tables, "event_hours"))

    def test_coincident_peaks(self):
        self.hold("Coincident peaks", "higher_outside_summer tie_in_a_day tie_in_a_month tie_for_fifth")

    def test_dispatch_intervals(self):
        self.hold(
            "Dispatch intervals",
            "one_run no_base_point within_band over_by_percent over_by_mw under_by_percent under_by_mw "
            "least_price",
        )

    def test_weekly_invoices(self):
        self.hold("Weekly invoices", "holiday leap_day refund week_in_two_years")

    def test_a_true_up_needs_all_its_statements(self):
        tables = made_up("Weekly invoices")
        del tables["statements"][10]
        self.assertIn("cannot compute `weeks.true_up`", self.refusal("Weekly invoices", tables, "weeks"))

    def test_capacity_demand_curve(self):
        self.hold("Capacity demand curve", "capped short at_requirement long at_zero beyond")

    def test_annual_stop_loss(self):
        self.hold(
            "Annual stop-loss", "part_charged stopped new_year no_takers nothing_to_share odd_cent_in_a_tie"
        )

    def test_make_whole_payment(self):
        self.hold("Make-whole payment", "profit odd_cents one_hour paid_over_midnight paid_over_clock_change")

    def test_reallocation(self):
        self.hold("Reallocation", "limit_binds left_over passed_on_twice no_scarcity")

    def test_transmission_rights(self):
        self.hold(
            "Transmission rights", "option_floor charge covered cut no_funds no_credits holiday repeated_hour"
        )

    def test_capacity_auction(self):
        self.hold(
            "Capacity auction",
            "short offer_at_the_cap upper_slope lower_slope between_offers glut none_cleared tie cone",
        )

    def test_imbalance_price(self):
        self.hold(
            "Imbalance price",
            "ignored all_ignored at_the_threshold one_side gain same_price short long balanced small "
            "several_prices",
            zone="Europe/London",
        )

    def test_regulation_score(self):
        # Of its 22,320 correlations, only those that tie need their exact values.
        self.hold("Regulation score", "perfect late tie stuck negative no_precision", most_in_gmp=50)

    def test_retail_bill(self):
        self.hold(
            "Retail bill",
            "first_tier second_tier third_tier ratchet ratchet_lapsed rate_change holiday clock_change",
        )
