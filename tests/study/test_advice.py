"""Each line that a message about a table advises is put into the study, which must then be read."""

import ast
import json
import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import openpyxl
import pytest

import bayesfcg
from bayesfcg.errors import InputError
from bayesfcg.study.understood import check_study

POD = {"kind": "lognormal", "a50": "1 mm", "sigma": 0.4}
CONSTANT = {"kind": "constant", "stress_range": "80 MPa", "ratio": 0.1}
PLATE, COMPACT = (
    {"kind": "constant", "factor": 1.12},
    {"kind": "compact-tension", "width": "50 mm", "thickness": "5 mm"},
)
SURFACE = {"kind": "surface-crack", "thickness": "20 mm", "width": "200 mm", "aspect_ratio": 0.5}
PART = {"geometry": PLATE, "load": CONSTANT, "initial_size": "1 mm", "critical_size": "7 mm"}
PLACES = {  # where the file is named, and the keys beside it
    "tests": (["tests"], {"geometry": PLATE, "load": CONSTANT}),
    "compact": (["tests"], {"geometry": COMPACT}),
    "rates": (["tests"], {}),
    "law": (["growth"], {"law": "table"}),
    "log": (["fleet"], {"pod": POD, "sizing_sd": "0.2 mm", "horizon": 1000}),
    "history": (["component", "load"], {"kind": "history"}),
    "blocks": (["component", "load"], {"kind": "blocks"}),
    "flaws": (["component", "initial_size"], {"dist": "table"}),
    "trials": (["pod"], {"kind": "hit-miss"}),
}
TIMED = "Time [h],Stress [MPa]\n" + "".join(f"{hour},{20 + hour % 2 * 80}\n" for hour in range(48))
RATES = "dK [MPa*m^0.5],da/dN [mm/cycle]"


@dataclass
class Case:
    """``blank`` is what the user puts for "...". The study must show ``shows`` once it has the first line."""

    place: str
    table: str | dict
    shows: str = ""
    blank: object = None
    keys: dict = field(default_factory=dict)
    usage: dict = field(default_factory=dict)
    geometry: dict | None = None


def sizes(header, *cells):
    rows = [f"{n * 9000},{9 + n}," + ",".join(str(own[n % len(own)]) for own in cells) for n in range(4)]
    return "\n".join([f"N,a [mm],{header}", *rows])


def sheets(first, second):
    return {
        name: [above, ["N", "a [mm]"], [0, 9], [9000, size]]
        for name, above, size in (("A", first, 10), ("B", second, 11))
    }


CASES = [
    Case("tests", "N,a\n0,9\n9000,10\n", "9 10"),
    Case("tests", "N,Riss [mm],Test\n0,9,A\n9000,10,A\n", "9 10", "Riss [mm]"),
    Case(
        "tests", "Lastwechsel,Riss [mm],Test\n0,9,A\n9000,10,A\n", "9 10", "Lastwechsel", {"columns": {"size": "Riss"}}
    ),
    Case("tests", "Test,N,Crack size [mm],Flaw size [mm]\nA,0,9,9\nA,9000,10,10\n", "9 10"),
    Case("tests", "Cycles,N,a [mm]\n0,0,9\n9000,1,10\n", "9,000"),
    Case("tests", "ID,N,a [mm],Rig\n1,0,9,x\n2,9000,10,y\n", "9 10", keys={"ignore": ["Rig"]}),
    Case("tests", sizes("Hold time,Rig", (1, 5), "x")),
    Case("tests", sizes("Remarks", ("", "overload", "", ""))),
    Case("tests", sizes("Validity", ("Invalid",))),
    Case("tests", sizes("raito", (0.5,)), "0.5", keys={"load": {"kind": "constant", "stress_range": "80 MPa"}}),
    Case("tests", sizes("Alloy", "xy")),
    Case("tests", sizes("Drive stress [MPa]", (80,)), "80"),
    Case("tests", "a [mm],S1,S2,time\n9,0,0,0\n10,9000,8000,5\n", "8,000"),
    Case("tests", sheets(["R", 0.1, "Precrack:", "R", 0.5], ["Operator", "AB"])),
    Case("tests", sheets(["R", 0.1], ["Operator", "AB"])),
    Case("tests", sheets(["Environment", "air"], ["Environment", "brine"])),
    Case(
        "compact",
        sizes("Peak drive load [kN],Valley drive load [kN]", (5,), (1,)),
        "0.2",
        keys={"load": {"kind": "constant", "force_range": "4 kN", "ratio": 0.2}},
    ),
    Case("compact", sizes("Pmax [kN],Pmin [kN],Mean drive load [kN]", (5,), (1,), (3,)), "0.2"),
    Case("compact", sizes("Pmax [kN]", (5,)), "4.5", 0.1),
    Case("rates", f"{RATES}\n10,1e-5\n20,8e-5\n", "R = 0.3", 0.3),
    Case("rates", f"R,{RATES}\n-1,10,1e-5\n-1,20,8e-5\n", "10 to 20"),
    Case("rates", f"ID,R,{RATES}\n1,0,10,1e-5\n2,0,20,8e-5\n", "10 to 20"),
    Case("rates", "R,Drive [MPa*m^0.5],da/dN [mm/cycle]\n0,10,1e-5\n0,20,8e-5\n", "10 to 20", "Drive"),
    Case("law", f"{RATES}\n2,8e-8\n50,1e-3\n", "0.1", 0.1),
    Case("log", "Part,N,Result,Extent [mm]\nA,5,found,3\n", "size 3 mm"),
    Case("log", "Part,N,Result,Bay\nA,5,NDF,x\nA,6,NDF,y\n", "2 components"),
    Case("log", "Part,N,Result,Work done\nA,5,found,repaired\n", "repaired"),
    Case("log", "Part,N,Result,Number\nA,5,NDF,7\nB,5,NDF,7\nC,5,NDF,3\n"),
    Case("log", "Part,N,Result,Count\nA,5,NDF,0\nB,5,crack,2\n", "2 components"),
    Case("log", "Part,N,Result,Count\nA,5,NDF,1\nA,6,NDF,2\n", "1 components"),
    Case("log", "Part,N,Result,Count\nA,5,NDF,1.5\n", "1 components"),
    Case("log", "Part,N,Result,Count\nA,5,NDF,3\n", "1 components"),
    Case("log", "Tail,ID,N,Result\nA,x1,5,NDF\nA,x7,6,NDF\n", "2 components"),
    Case("log", "ID,N,Result\n1,5,NDF\n2,6,NDF\n", "2 components"),
    Case("log", "Tail,S/N,N,Result\nA,1,5,NDF\nB,1,6,NDF\nA,2,6,NDF\n", "2 components"),
    Case("log", "Part,N,Date,Result\nA,2,2021-01-05,NDF\nA,9,2020-01-05,NDF\n", "not-found 2"),
    Case("log", "Part,N,Verdict\nA,5,NDF\n", "not-found 1", "Verdict"),
    Case("log", "Part,N,Result\nA,5,SAT\nB,5,Fine\n", "not-found 2", "not-found", {"words": {"SAT": "not-found"}}),
    Case("log", "Part,N,Result (pass)\nA,5,yes\nB,5,no\n", "found 1"),
    Case("log", "Part,Hours,Result\nA,5,NDF\n", "at 5 hours", 100),
    Case("log", "Part,Hours,N,Result\nA,5,7,NDF\n", "at 5 hours", usage={"cycles_per": {"hour": 100}}),
    Case("log", "Part,Date,Result\nA,2019-03-02,NDF\n", "not-found 1", 100),
    Case("log", "Part,EIS,Date,Result\nA,01/01/2019,02/03/2019,NDF\n", "60 days", usage={"cycles_per": {"day": 1}}),
    Case(
        "log",
        "Part,EIS,Date,Inspected,Result\nA,2019-01-01,2019-01-05,2019-01-05,NDF\n",
        "4 days",
        usage={"cycles_per": {"day": 1}},
    ),
    Case("log", "Part,N,Method,Result\nA,5,ET,NDF\nB,5,Visual,NDF\n", "not-found 2", {"pod": POD, "sizing_sd": "1 mm"}),
    Case("log", "Part,N,Type,Result\nA,5,ET,NDF\n", "not-found 1", "Type", {"methods": {"ET": {}}, "ignore": []}),
    Case("log", "Part,N,Result,Length [mm]\nA,5,crack,4\n", "length 4 mm", geometry=SURFACE),
    Case("history", "Stress range (MPa),Cycles\n140,10\n90,200\n", "blocks"),
    Case("history", "Min (MPa),Max (MPa),Qty\n0,140,1\n0,90,200\n", "blocks"),
    Case("history", "Time,Gauge 1 [MPa]\n0,20\n1,90\n", "20, 90", "Gauge 1"),
    Case("history", "Stress\n20\n90\n", "20, 90"),
    Case("history", "Stress [MPa]\n" + "20\n90\n" * 9 + "900\n", "to 900"),
    Case("history", "Pressure [bar]\n10\n70\n", keys={"column": "Pressure"}),
    Case("history", TIMED, "12", usage={"cycles_per": {"day": 1}}),
    Case("history", "Stress [MPa]\n" + "20\n90\n" * 9 + "-1000\n" * 3, "20 to 90"),
    Case("history", TIMED.replace("[h]", "[s]"), "1,800", usage={"cycles_per": {"day": 1}}),
    Case("log", "Part,N,Result,Size [mm],Count\nA,5,NDF,,1\nB,5,crack,2,0\n", "size 2 mm"),
    Case("blocks", "Cycle,Min (MPa),Max (MPa)\n1,20,90\n2,20,140\n3,20,60\n", "history"),
    Case("blocks", "Stress range (MPa),Lastspiele\n20,50\n40,12\n", "50, 12", "Lastspiele"),
    Case("flaws", "EIFS [mm],Share\n0.1,0\n0.5,0.5\n2,1\n", "0.5", "Share", {"ignore": []}),
    Case("trials", "Disk,Size [mm],Hit\nA,1,0\nA,2,1\nB,1,0\nB,3,1\n", "Disk; Size"),
]


def toml(value):
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{json.dumps(key)} = {toml(one)}" for key, one in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False) if isinstance(value, str | list) else str(value)


def checked(case, folder, line):
    """Whether the study with this line is read, its messages, and what it shows."""
    (*parents, name), keys = PLACES[case.place]
    known = {"law": "paris"} | ({} if name == "tests" else {"C": 1e-8, "m": 3})
    study = {"growth": known, "component": PART | {"geometry": case.geometry or PLATE}}
    usage = case.usage | {key: value for key, value in line.items() if key in ("cycles_per", "in_service")}
    study |= {"usage": usage} if usage else {}
    own = keys | case.keys | {key: value for key, value in line.items() if key not in usage}
    (study[parents[0]] if parents else study)[name] = own | {"file": saved(case.table, folder)}
    (folder / "study.toml").write_text("\n".join(f"{key} = {toml(value)}" for key, value in study.items()), "utf-8")
    try:
        tables, warnings, _ = check_study(folder / "study.toml")
    except InputError as error:
        return False, [str(error)], ""
    cells = [cell for table in tables for row in (*table.rows, [table.note]) for cell in row]
    return (
        True,
        [*warnings, *(row[1] for one in tables if one.title == "Bad records" for row in one.rows)],
        " ".join(cells),
    )


def saved(table, folder):
    if isinstance(table, str):
        (folder / "table.csv").write_text(table, "utf-8")
        return "table.csv"
    book = openpyxl.Workbook()
    for title, rows in table.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "table.xlsx")
    return "table.xlsx"


def lines_in(message, blank):
    """The lines of TOML that a message advises. Those that it joins by "and" are one."""
    message = message.replace('"..."', toml(blank)).replace("{ pod = ..., sizing_sd = ... }", toml(blank))
    message, lines, end = message.replace("= ...", f"= {toml(blank)}"), [], 0
    for start in (found.start() for found in re.finditer(r"\b[a-z_]+ = ", message)):
        for stop in range(len(message), start, -1) if start >= end else ():
            with suppress(tomllib.TOMLDecodeError):
                line = tomllib.loads(message[start:stop])
                together = lines and re.search(r", and $", message[end:start])
                lines[len(lines) - bool(together) :], end = [lines[-1] | line if together else line], stop
                break
    return lines


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case.place}-{CASES.index(case)}")
def test_each_line_that_is_advised_works(tmp_path, case):
    advised = [(message, lines_in(message, case.blank)) for message in checked(case, tmp_path, {})[1]]
    assert any(lines for _, lines in advised), advised
    outcomes = [(message, line, *checked(case, tmp_path, line)) for message, lines in advised for line in lines]
    for message, line, is_read, messages, _ in outcomes:
        chooses_next = "ignore" in line and "The same choice is to be made" in message
        assert (is_read or chooses_next) and message not in messages, (message, line, messages)
    assert case.shows in outcomes[0][-1], outcomes[0]


def test_every_message_that_advises_a_line_has_a_case(tmp_path):
    package = Path(bayesfcg.__file__).parent
    files = [*(package / "io").rglob("*.py"), package / "inspection/tables.py", package / "study/load_records.py"]
    advising = re.compile(r"(?:[Ww]rite|as in|choose (?:one )?with)(?: under \[usage\]:?)? (?:$|[a-z_]+ = )")
    wordings = {
        node.value
        for file in files
        if file.name not in ("numerals.py", "units.py")  # they advise how to write a number
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and advising.search(node.value)
    }
    said = "\n".join(message for case in CASES for message in checked(case, tmp_path, {})[1])
    assert len(wordings) > 30 and not [wording for wording in wordings if wording not in said]
