"""Make the libreoffice_* files from the written_* ones, which probematch 0.1.0 wrote for pairs.csv.

Later versions must keep reading them all, so add new files and never replace these. They came from
LibreOffice 7.4. It needs Debian's libreoffice-calc and python3-uno: run it with /usr/bin/python3.
"""

import subprocess
import tempfile
import time
from pathlib import Path

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

HERE = Path(__file__).absolute().parent
PIPE = "pipe,name=probematch_worksheets;urp;"
FILTERS = {
    ".xlsx": {"FilterName": "Calc MS Excel 2007 XML"},
    ".csv": {"FilterName": "Text - txt - csv (StarCalc)", "FilterOptions": "44,34,76,1"},
}


def settings(path, **more):
    return [PropertyValue(Name=k, Value=v) for k, v in (FILTERS[path.suffix] | more).items()]


def connect():
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    for _ in range(120):
        try:
            context = resolver.resolve(f"uno:{PIPE}StarOffice.ComponentContext")
            return context.ServiceManager.createInstance("com.sun.star.frame.Desktop")
        except NoConnectException:
            time.sleep(0.5)
    raise TimeoutError("LibreOffice did not start")


def fill_in(desktop, source, *targets):
    book = desktop.loadComponentFromURL(source.as_uri(), "_blank", 0, settings(source, Hidden=True))
    cell = book.Sheets.getByIndex(0).getCellRangeByName
    print(source.name, "offers", cell("F2").Validation.Formula1)
    typed = {"F2": "passed", "F3": '=IF(G3>5;"passed";"failed")', "F4": "failed"}
    for place, text in (typed | {"G1": "mark", "G3": "=3+4"}).items():
        cell(place).Formula = text
    cell("F4").CellBackColor = 0xFF9999
    for target in targets:
        book.storeToURL((HERE / target).as_uri(), settings(HERE / target))
    book.close(True)


with tempfile.TemporaryDirectory() as profile:
    command = ["soffice", "--headless", f"-env:UserInstallation=file://{profile}"]
    with subprocess.Popen([*command, f"--accept={PIPE}"]):
        desktop = connect()
        try:
            fill_in(
                desktop,
                HERE / "written_0.1.0.xlsx",
                "libreoffice_filled.xlsx",
                "libreoffice_filled.csv",
            )
            fill_in(desktop, HERE / "written_0.1.0.csv", "libreoffice_changed_ids.csv")
        finally:
            desktop.terminate()
