"""In a large file, work on every series runs in a process of its own and gives the same result."""

import pytest
from flat_company import import_text, monday
from planner import column, rows

from promotool.ui.jobs import worker_process


@pytest.fixture
def processes(monkeypatch):
    """Makes every file count as large, and lists the processes that are then started."""
    started, start = [], worker_process.in_worker_process
    monkeypatch.setattr(worker_process, "MOST_SERIES_ON_A_THREAD", 0)
    monkeypatch.setattr(
        worker_process, "in_worker_process", lambda *work: started.append(work) or start(*work)
    )
    return started


def test_the_preview_is_the_same_and_can_be_saved(planner, request, choose, tmp_path):
    planner.press("Ctrl+E")
    planner.wait()
    on_a_thread = rows(planner.dialog.ui.table)
    planner.press("Escape")
    processes = request.getfixturevalue("processes")
    planner.press("Ctrl+E")
    planner.wait()
    assert len(processes) == 1 and rows(planner.dialog.ui.table) == on_a_thread != []
    path = choose(tmp_path / "erp.csv")
    planner.click(planner.dialog.ui.save)
    planner.wait()
    assert len(path.read_text().splitlines()) == 1 + len(on_a_thread)


def test_the_data_check_starts_a_process_only_after_the_history_changed(
    launch, flat_file, cli, processes
):
    import_text(cli, flat_file, "sales", f"retailer,sku,week,units\nNorth,0001,{monday(-9)},9000\n")
    planner = launch(flat_file)
    for is_first_visit in (True, False):
        processes.clear()
        planner.press("Ctrl+1", "Ctrl+9")
        planner.wait()
        assert column(planner.ui.findings, "Finding") == ["Unexplained peak"]
        assert bool(processes) == is_first_visit


def test_accuracy_and_the_comparison_of_plans_come_back(
    planner, cli, flat_file, tmp_path, processes
):
    cli("export", flat_file, "--out", tmp_path / "erp.csv")
    planner.press("Ctrl+4")
    planner.wait()
    assert processes and planner.ui.advice.text() and not planner.notice
    planner.press("Ctrl+0")
    planner.wait()
    processes.clear()
    planner.click(planner.ui.what_changed)
    planner.wait()
    assert processes and [name for name, _ in planner.ui.changes.chart.steps] == ["Exported", "Now"]
