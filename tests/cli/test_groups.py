"""`fit --by`."""

import json

import rigorous_ivreg as ri

LAB = """analyte,x,level,qual
zinc,0,1 mg/L,
lead,0,2 ug/L,ND
tin,0,U?,
zinc,1,3 mg/L,
lead,1,4 ug/L,
tin,1,1,
,1,1,
"""
FLAGS = "--y", "level", "--x", "x", "--left-censored", "qual=ND", "--limits", 0, "inf", "--by", "analyte"


def test_each_group_is_the_fit_of_its_rows_and_a_failure_loses_no_other(run, table):
    result = run("fit", table(LAB), *FLAGS, "--json")
    lead, tin, zinc = json.loads(result.out)["groups"]
    assert result.status == 2
    assert (tin.keys(), tin["error"][:22]) == ({"level", "error"}, "line 4, column 'level'")
    for group in (lead, zinc):
        alone = json.loads(run("fit", table(LAB), *FLAGS[:-2], "--where", f"analyte={group['level']}", "--json").out)
        assert group["coefficients"] == alone["coefficients"]
    assert [(c["lower"], c["upper"]) for c in lead["coefficients"]] == [(0, 2), (2, 4)]
    assert "left out 1 of 7 rows" in result.err
    assert "analyte=tin: error: line 4" in result.err
    assert result.err.endswith("error: 1 of 3 groups failed\n")
    out = run("fit", table(LAB), *FLAGS).out
    assert out.index("== analyte=lead ==") < out.index("== analyte=tin ==\n\nNo fit: ") < out.index("analyte=zinc")


def test_the_status_is_that_of_the_claim_about_all_groups(run, table):
    limit = *FLAGS, "--range", "x", 0, 1, "--at-most"
    assert run("fit", table(LAB), *limit, 5, "--where", "analyte!=tin").status == 0
    assert run("fit", table(LAB), *limit, 5).status == 2
    assert run("fit", table(LAB), *limit, 3.5).status == 1


def test_each_group_has_files_of_its_own_in_the_folder_given(run, table, tmp_path):
    data = table("g,y\n../a,1\nA,2\n???,3\n-1,4\n1,5\n")
    result = run("fit", data, "--y", "y", "--by", "g", "--save", tmp_path / "fit.json", "--json")
    groups = json.loads(result.out)["groups"]
    saved = {group["level"]: ri.load(group["files"]["save"]).coef.hi[0] for group in groups}
    assert (result.status, saved) == (0, {"../a": 1, "A": 2, "???": 3, "-1": 4, "1": 5})
    names = {"fit-a.json", "fit-A_2.json", "fit-level.json", "fit-minus-1.json", "fit-1.json", "data.csv"}
    assert {path.name for path in tmp_path.iterdir()} == names


def test_a_groups_file_never_replaces_the_data(run, table, tmp_path):
    data = table("g,y\na,1\nb,2\n", "data-a.csv")
    result = run("fit", data, "--y", "y", "--by", "g", "--save", tmp_path / "data.csv")
    assert (result.status, data.read_text()) == (2, "g,y\na,1\nb,2\n")
    assert "is the input file" in result.err
    assert (tmp_path / "data-b.csv").exists()


def test_levels_are_those_of_a_predictor(run, table):
    def levels(text, *flags):
        return [
            g["level"] for g in json.loads(run("fit", table(text), "--y=y", "--by=g", "--json", *flags).out)["groups"]
        ]

    assert levels("g,y\n10,1\n9,1\n9.0,2\n") == ["9", "10"]
    assert levels("g,y\nOak,1\noak,1\n", "--categorical=g") == ["Oak", "oak"]
    assert levels("g,y\nOak,1\noak,1\n", "--ignore-case") == ["oak"]
    assert "has both" in run("fit", table("g,y\nOak,1\noak,1\n"), "--y=y", "--by=g").err


def test_refusals(run, table):
    for flags, message in (
        (["--stream"], "--by needs every row in memory"),
        (["--x", "analyte"], "same throughout each group"),
        (["--where", "x>1"], "keeps no row"),
        (["--right-censored", "qual=GT"], "marks no row"),
    ):
        result = run("fit", table(LAB), *FLAGS, *flags)
        assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
        assert message in result.err


def test_clusters_are_those_of_each_groups_rows(run, table):
    rows = "".join(f"{k % 2},{k % 6 if k % 2 else k % 10},{k},{k % 7}\n" for k in range(60))
    flags = "--y=y", "--x=x", "--radius=1", "--confidence=0.9", "--cluster=lot", "--by=g", "--where=x>5", "--json"
    groups = json.loads(run("fit", table("g,lot,x,y\n" + rows), *flags).out)["groups"]
    assert [group["confidence"]["clusters"] for group in groups] == [5, 3]
