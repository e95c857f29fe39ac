"""A worksheet is somebody's work: forgetting a flag, a second run or a kill must not cost any."""

import errno
import multiprocessing
import os
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import openpyxl
import pytest
from openpyxl.comments import Comment

import probematch as pm
from probematch._io.storage.locking import locked
from probematch._model.pool import Status

PAIRS = "a,b,probability\n" + "".join(f"m{i},e{i},0.5\n" for i in range(8))
PLAN = "plan p.csv --scenarios 2 --method top_k"
HEADER = "a,b,probability,weight,round,result"


@pytest.fixture(autouse=True)
def _pairs(desk):
    desk.write("p.csv", PAIRS)


@pytest.mark.parametrize("command", [f"{PLAN} --total 1", "probe p.csv"])
@pytest.mark.parametrize(
    "typed",
    [
        f"{HEADER},notes\nm1,e1,0.5,1,1,,booked Tue\n",
        f"{HEADER},\nm1,e1,0.5,1,1,,no header\n",
        f"{HEADER},a_notes\nm1,e1,0.5,1,1,,keen\n",
        f"{HEADER}\nm1,e1,0.5,1,1,booked\n",
        f"Ring the lab first\n{HEADER}\nm1,e1,0.5,1,1,\n",
    ],
)
def test_typing_is_never_replaced(desk, command, typed):
    desk.write("w.csv", typed)
    assert "Add --results w.csv" in desk.refused(f"{command} --out w.csv")


def test_a_comment_on_a_cell_is_typing(desk):
    desk.run(f"{PLAN} --total 1 --out w.xlsx")
    book = openpyxl.load_workbook("w.xlsx")
    book.active["A2"].comment = Comment("ring first", "me")
    book.save("w.xlsx")
    assert "notes" in desk.refused(f"{PLAN} --total 2 --out w.xlsx")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["w.csv", "w.xlsx"])
def test_pending_rows_are_replaced_and_kept_beside_if_they_differ(desk, name):
    desk.run(f"{PLAN} --total 1 --out {name}")
    first, copy = Path(name).read_bytes(), Path(name).with_stem("w.earlier-1")
    assert (desk.run(f"{PLAN} --total 1 --out {name}").err, copy.exists()) == ("", False)
    assert f"kept as {copy}" in desk.run(f"{PLAN} --total 2 --out {name}").err
    desk.run(f"{PLAN} --total 3 --out {name}")
    assert copy.read_bytes() == first
    assert len(desk.snapshot()) == 4


@pytest.mark.parametrize("name", ["m.csv", "m.xlsx"])
def test_matches_are_replaced_but_the_earlier_ones_are_kept(desk, name):
    desk.write("no.csv", "a,b\nm1,e1\n")
    desk.run(f"match p.csv --out {name}")
    assert "kept as m.earlier-1" in desk.run(f"match p.csv --never no.csv --out {name}").err
    desk.write(name, "a,b,weight,notes\nm1,e1,1,phoned\n")
    assert "kept as m.earlier-2" in desk.run(f"match p.csv --out {name}").err


@pytest.mark.parametrize("typed", ["a,b\nm1,e1\n", "a,b,weight\nm1,e2,1\n"])
def test_a_typed_table_with_our_own_columns_is_kept(desk, typed):
    desk.write("never.csv", typed)
    assert desk.run("match p.csv --out never.csv").err == (
        "Warning: never.csv: this run replaces it, so the earlier file is kept as "
        "never.earlier-1.csv.\n"
    )
    assert Path("never.earlier-1.csv").read_text() == typed


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
def test_a_link_to_the_file_is_not_taken_for_its_copy(desk):
    desk.write("m.csv", "a,b\nm1,e2\n")
    Path("m.earlier-1.csv").symlink_to("m.csv")
    desk.run("match p.csv --out m.csv")
    assert Path("m.earlier-2.csv").read_text() == "a,b\nm1,e2\n"


def test_a_script_may_write_the_next_round_again(desk):
    desk.write("w.csv", f"{HEADER},notes\nm1,e1,0.5,1,1,passed,keen\n")
    for total in 1, 2:
        assert desk.run(f"{PLAN} --results w.csv --total {total} --out w2.csv").status == 0
    assert [row["notes"] for row in desk.rows("w2.csv")] == ["keen", "", ""]


@pytest.mark.skipif(sys.platform == "win32" or os.geteuid() != 0, reason="only root may chown")
def test_a_worksheet_keeps_its_owner_group_and_mode(desk):
    desk.run(f"{PLAN} --total 1 --out w.csv")
    os.chown("w.csv", 1234, 5678)
    Path("w.csv").chmod(0o640)
    desk.run(f"{PLAN} --total 1 --results w.csv --out w.csv")
    found = Path("w.csv").stat()
    assert (found.st_uid, found.st_gid, found.st_mode & 0o777) == (1234, 5678, 0o640)


def test_macros_do_not_end_up_under_the_name_xlsx(desk):
    desk.run(f"{PLAN} --total 1 --out w.xlsx")
    plain = b"openxmlformats-officedocument.spreadsheetml.sheet.main"
    with zipfile.ZipFile("w.xlsx") as old, zipfile.ZipFile("w.xlsm", "w") as new:
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(plain, b"ms-excel.sheet.macroEnabled.main"))
        new.writestr("xl/vbaProject.bin", b"code")
    assert "no macros" in desk.run(f"{PLAN} --total 1 --results w.xlsm --out w2.xlsx").err
    with zipfile.ZipFile("w2.xlsx") as written:
        assert plain in written.read("[Content_Types].xml")
        assert "xl/vbaProject.bin" not in written.namelist()
    assert pm.read_pool("p.csv", results="w2.xlsx").count(Status.PENDING) == 2


def write_rounds(name, number, trials, barrier, reports):
    """Each writer books a pair of its own, at the same moment as the other."""
    for trial in range(trials):
        path = f"{trial}{name}"
        pool = pm.read_pool("p.csv", results=path)
        plan = pm.plan(pool, total=1, method=lambda given, _: [given.pairs[number]], scenarios=2)
        barrier.wait()
        try:
            pm.write_worksheet(plan, path)
            reports.put((trial, number))
        except pm.ProbematchError:
            reports.put((trial, None))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the writers are forked")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("name", ["w.csv", "w.xlsx"])
def test_two_racing_writers_lose_nothing(desk, name):
    trials, context = 100, multiprocessing.get_context("fork")
    desk.run(f"{PLAN} --total 0 --out {name}")
    for trial in range(trials):
        Path(f"{trial}{name}").write_bytes(Path(name).read_bytes())
    barrier, reports = context.Barrier(2), context.Queue()
    writers = [
        context.Process(target=write_rounds, args=(name, number, trials, barrier, reports))
        for number in (0, 1)
    ]
    for writer in writers:
        writer.start()
    succeeded = sorted(
        each for _ in range(2 * trials) if None not in (each := reports.get(timeout=60))
    )
    for writer in writers:
        writer.join()
    pools = (pm.read_pool("p.csv", results=f"{trial}{name}") for trial in range(trials))
    booked = [
        (trial, int(pair)) for trial, pool in enumerate(pools) for pair in pool.status.nonzero()[0]
    ]
    assert booked == succeeded
    assert [trial for trial, _ in booked] == list(range(trials))


@pytest.mark.slow
def test_a_second_run_is_refused_until_the_first_is_killed(desk):
    command = [sys.executable, "-m", "probematch", "probe", "p.csv", "--results", "w.csv"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as first:
        said = b""
        while b"Did it pass?" not in said:
            said += first.stderr.read1() or pytest.fail(said.decode())
        again = f"{PLAN} --total 1 --results w.csv --out w.csv"
        assert "another run" in desk.refused(again, status=1)
        first.kill()
    assert desk.run(again).status == 0
    assert sorted(map(str, desk.snapshot())) == ["p.csv", "w.csv"]


@pytest.fixture(params=["ENOLCK", "ENOSYS", "ENOTSUP"])
def _drive_without_locks(request, monkeypatch):
    def refuse(*_):
        raise OSError(getattr(errno, request.param), "no locks")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)


@pytest.mark.slow
@pytest.mark.usefixtures("_drive_without_locks")
def test_a_drive_without_locks_is_written_by_one_run_at_a_time(desk):
    command = f"{PLAN} --total 1 --out w.csv"
    with ThreadPoolExecutor(1) as first:
        lock = locked("w.csv")
        first.submit(lock.__enter__).result()
        assert "If there is no other run, delete .w.csv.held" in desk.refused(command, status=1)
        first.submit(lock.__exit__, None, None, None).result()
    assert desk.run(command).status == 0
    assert pm.read_pool("p.csv", results="w.csv").count(Status.PENDING) == 1
    assert sorted(map(str, desk.snapshot())) == ["p.csv", "w.csv"]


@pytest.mark.slow
@pytest.mark.usefixtures("_drive_without_locks")
def test_a_drive_without_locks_is_written_after_a_kill(desk):
    dying = (
        "import filelock, os; (x := filelock.SoftFileLock('.w.csv.held')).acquire(); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", dying], check=True)
    assert Path(".w.csv.held").exists()
    assert desk.run(f"{PLAN} --total 1 --out w.csv").status == 0
    assert sorted(map(str, desk.snapshot())) == ["p.csv", "w.csv"]
