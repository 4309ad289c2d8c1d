"""The reports, configuration files and folders of vktrail diff, and the CI script."""

import html.parser
import os
import re
import shutil
import xml.etree.ElementTree as xml

import pytest
from harness import SOURCE_DIR, VKTRAIL, capture, program, run, vktrail
from harness.diffs import compare, named, sample_trace

FORMATS = {"text": "txt", "json": "json", "junit": "xml", "markdown": "md", "html": "html"}
HOSTILE_NAME = '<script>alert(1)</script> | "*&\x1b[2J]]>'
SHOWN_NAME = HOSTILE_NAME.replace("\x1b", "\\x1b")


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hostile")
    capture(folder / "a.vkt", [program("jittery"), 1, 20])
    capture(folder / "b.vkt", [program("jittery"), 1, 20, "hostile-name"])
    return folder / "a.vkt", folder / "b.vkt"


def report(traces, form):
    return vktrail("diff", *traces, "--format", form, expect=1).stdout


def test_every_format_is_the_same_each_time_and_in_a_file(hostile, tmp_path):
    vktrail("diff", *hostile, "--reports", tmp_path, "-o", tmp_path / "own", expect=1)
    for form, ending in FORMATS.items():
        assert (tmp_path / f"report.{ending}").read_text() == report(hostile, form)
    assert (tmp_path / "own").read_text() == (tmp_path / "report.txt").read_text()


def test_names_stay_text(hostile):
    assert ("resource-added", HOSTILE_NAME) in named(compare(*hostile)["differences"])
    assert f"resource-added: {SHOWN_NAME}: added" in report(hostile, "text")
    suite = xml.fromstring(report(hostile, "junit")).find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), suite.get("errors")) == ("1", "1", "0")
    assert SHOWN_NAME in suite.find("testcase/failure").text
    rows = [line for line in report(hostile, "markdown").splitlines() if line.startswith("|")]
    assert {len(re.findall(r"(?<!\\)\|", row)) for row in rows} == {6}
    assert "&lt;script&gt;" in rows[2] and "<" not in rows[2]


class Page(html.parser.HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


MEASURE = """<iframe src="report.html" width=1200 height=800 onload="
  const page = this.contentDocument, box = each => each.getBoundingClientRect();
  const row = ([a, b]) => box(a).top == box(b).top && box(a).right <= box(b).left;
  const images = [...page.images];
  document.body.textContent = JSON.stringify([
    images.filter(image => image.naturalWidth > 0).length, row(images),
    row(page.querySelector('article').querySelectorAll('.timeline')), page.scripts.length,
    page.body.innerText.includes('<script>alert(1)</script>'),
    page.documentElement.scrollWidth <= 1200]);"></iframe>"""


def test_the_page_stands_alone_and_shows_both_sides_in_a_browser(hostile, tmp_path):
    pairs = {"a": (sample_trace(frames=3), sample_trace("tint,other-layout", frames=3)),
             "b": hostile}
    make_folders(tmp_path, pairs)
    vktrail("diff", "baseline", "candidate", "--pixels", "--pixel-frames", "last", "--format",
            "html", "-o", "report.html", cwd=tmp_path, expect=1)
    shutil.rmtree(tmp_path / "vktrail-diff")
    page = Page((tmp_path / "report.html").read_text())
    assert SHOWN_NAME in page.text
    links = [value for _, attributes in page.elements for key, value in attributes.items()
             if key in ("src", "href")]
    assert links and all(link.startswith("data:image/png;") for link in links)

    (tmp_path / "measure.html").write_text(MEASURE)
    shown = run(["chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                 "--disable-background-networking", "--disable-component-update", "--disable-sync",
                 "--no-sandbox",  # it is root, at least in the namespace that has no network
                 "--allow-file-access-from-files", f"--user-data-dir={tmp_path}/profile",
                 "--dump-dom", (tmp_path / "measure.html").as_uri()], offline=True)
    assert "[6,true,true,0,true,true]" in shown.stdout


def configured(tmp_path, text, variant, encoding="utf-8"):
    (tmp_path / "diff.conf").write_bytes(text.encode(encoding))
    return compare(sample_trace(), sample_trace(variant), "--config", tmp_path / "diff.conf")


@pytest.mark.parametrize("variant, lets_through, catches", [
    ("extra-image", "ignore-resource = EX?r*", "ignore-resource = ex"),
    ("resized", "ignore-resource-resized = bloom", "ignore-resource-added = bloom"),
    ("other-layout", "ignore-label = blur x", "ignore-label = tonemap"),
    ("new-alias", "ignore-resource = scene depth\nbarriers = 1", "ignore-resource = bloom"),
    ("leak", "ignore-kind = leak", "ignore-kind = barriers"),
    ("finding", "ignore-finding = read-*", "ignore-finding = VUID-*"),
    ("finding", "findings = error", "findings = warning"),
    ("extra-transitions", "transitions = 2", "transitions = 1"),
    ("extra-barriers", "barriers = 1", "barriers = 0"),
    ("more-memory", "allocation-floor = 65 MiB", "allocation-floor = 63 MiB"),
    ("more-memory", "memory-growth = 1000000%", "memory-growth = 100%"),
])
def test_each_setting_lets_through_only_what_it_names(tmp_path, variant, lets_through, catches):
    assert not configured(tmp_path, lets_through, variant)["differences"]
    assert configured(tmp_path, catches, variant)["differences"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_configuration_as_editors_save_it(tmp_path, encoding):
    text = "# größe\r\n\r\n  Ignore_Resource\t=\u00a0\"Extra\"  # new\r\n"
    case = configured(tmp_path, text, "extra-image", encoding)
    assert (case["differences"], case["ignored"]) == ([], 1)


def test_a_mistake_in_the_configuration_names_its_line(tmp_path):
    (tmp_path / "diff.conf").write_text("barriers = 1\n\npixel-share = 0.5\n")
    result = vktrail("diff", "a", "b", "--config", "diff.conf", cwd=tmp_path, expect=2)
    assert result.stderr.startswith("vktrail: diff.conf:3: pixel-share takes a percentage")


def make_folders(root, pairs):
    for name, inputs in pairs.items():
        for side, source in zip(("baseline", "candidate"), inputs):
            if source:
                target = root / side / f"{name}{source.suffix}"
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(source, target)
    return root / "baseline", root / "candidate"


@pytest.fixture
def folders(tmp_path):
    base = sample_trace()
    (tmp_path / "junk.vkt").write_text("not a trace")
    return make_folders(tmp_path, {
        "bad": (base, tmp_path / "junk.vkt"),
        "gone": (base, None),
        "levels/one": (base.with_suffix(".db"), sample_trace(take=2)),
        "levels/two": (base, sample_trace("leak")),
        "new": (None, base),
    })


def results(result):
    return [(case["name"], case["result"]) for case in result.json["cases"]]


def test_one_bad_trace_fails_its_own_case_only(folders):
    serial = vktrail("diff", *folders, "--format", "json", expect=2)
    assert results(serial) == [("bad", "error"), ("gone", "different"), ("levels/one", "same"),
                               ("levels/two", "different"), ("new", "different")]
    assert "bad.vkt" in serial.json["cases"][0]["error"]
    assert vktrail("diff", *folders, "--format", "json", "-j", 4, expect=2).stdout == serial.stdout
    suite = xml.fromstring(vktrail("diff", *folders, "--format", "junit", expect=2).stdout)
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["5", "3", "1"]


def test_shards_cover_each_case_once(folders):
    command = ["diff", *folders, "--format", "json", "--shard"]
    shards = [results(vktrail(*command, shard, expect=status))
              for shard, status in (("1/3", 2), ("2/3", 1), ("3/3", 0), ("6/6", 0))]
    assert [[name for name, _ in shard] for shard in shards] == [
        ["bad", "levels/two"], ["gone", "new"], ["levels/one"], []]


@pytest.mark.parametrize("words, message", [
    (["baseline", "candidate", "--shard", "0/2"], "--shard takes I/N"),
    (["baseline", "candidate", "--shard", "3/2"], "--shard takes I/N"),
    (["baseline", "candidate", "--shard", "1/-2"], "--shard takes I/N"),
    (["baseline", "junk.vkt"], "baseline is a folder and junk.vkt is not"),
    (["baseline/new.vkt", "candidate/new.vkt"], "baseline/new.vkt"),
    (["baseline/bad.vkt", "junk.vkt"], "junk.vkt"),
    (["baseline/bad.vkt"], "diff takes two inputs"),
    (["baseline", "candidate", "--device", "0"], "--device needs --pixels"),
    (["baseline", "candidate", "-o", "baseline/gone.vkt"], "would replace the input"),
])
def test_bad_usage_is_one_line_and_exit_2(folders, tmp_path, words, message):
    result = vktrail("diff", *words, cwd=tmp_path, expect=2)
    assert message in result.stderr and len(result.stderr.splitlines()) == 1
    assert not result.stdout


def test_the_ci_script_passes_and_fails_with_no_gpu_or_display(tmp_path):
    recipes = SOURCE_DIR / "samples/ci"

    def ci(*words, expect=0):
        variables = {"PATH": f"{VKTRAIL.parent}:{os.environ['PATH']}", "VKTRAIL_CI_PIXELS": "last"}
        return run([recipes / "vktrail-ci", *words], cwd=tmp_path, gpu="none", env=variables,
                   expect=expect)

    sample = ["capture", "sample", program("framegraph"), "--frames", 4, "--size", "64x48"]
    ci(*sample)
    ci("check", expect=2)
    ci("accept")
    shutil.copy(recipes / "diff.conf", tmp_path / "vktrail-baseline")
    ci(*sample, "--variant", "offsets,extra-barriers")
    assert "1 case: 1 the same" in ci("check").stdout
    ci(*sample, "--variant", "tint,extra-image")
    ci("check", expect=1)
    summary = (tmp_path / "vktrail-output/report.md").read_text()
    assert "| resource-added | extra |" in summary and "| pixels |" in summary
    for recipe in recipes.glob("*.yml"):
        assert "vktrail-ci check" in recipe.read_text()
        for path in re.findall(r"vktrail-output/report\.\w+", recipe.read_text()):
            assert (tmp_path / path).is_file()
