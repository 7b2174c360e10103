"""The command lines that start Python, made by the built add-in's own VBA in pyopenvba's interpreter."""

import re

from pyopenvba.apps.excel import ExcelApplication

STUBS = """
Public XlrGateOpen As Boolean
Public Ran As String
Function FileExists(path): FileExists = True: End Function
Function CreateGUID(): CreateGUID = "test": End Function
Function RunShell(command, style, waits): Ran = command: RunShell = 0: End Function
Function ServerLine(): XlrGateOpen = True: ServerLine = XLPyCommand(): End Function
Function JobLine(jobId): XlrGateOpen = True: RunPython LAUNCH: JobLine = Ran: End Function
Function GetConfig(key, Optional fallback = "")
    GetConfig = fallback
SETTINGS
End Function
"""


def quoted(text):
    return '"' + str(text).replace('"', '""') + '"'


def on_windows(source):
    """Without the branches for macOS and for other Office programs."""
    kept, taking = [], []
    for line in source.splitlines():
        word = line.split()[0] if line.strip() else ""
        if word == "#If":
            taking.append('App = "Microsoft Excel"' in line)
        elif word in ("#Else", "#ElseIf"):
            taking[-1] = not taking[-1]
        elif word == "#End":
            taking.pop()
        elif all(taking):
            kept.append(line)
    return "\n".join(kept)


class CommandLines:
    def __init__(self, modules, addin, config, temporary):
        wanted = "RunPython|ExecuteWindows|XLPyCommand|ParentFolder"
        procedures = re.findall(rf"(?ms)^(?:Public )?Function (?:{wanted})\(.*?^End Function", modules["xlwings"])
        source = on_windows("\n".join(procedures))
        for old, new in {
            "ThisWorkbook.FullName": quoted(addin),
            "ThisWorkbook.Name": quoted(addin.name),
            "Set wb = ThisWorkbook": "Set wb = ActiveWorkbook",
            "Application.Path": quoted(r"C:\Program Files\Microsoft Office\root\Office16"),
            "Application.Hwnd": "1",
            'Environ("Temp")': quoted(temporary),
            "WScript.Run": "RunShell",
            "Kill LOG_FILE": "",
        }.items():
            assert old in source
            source = source.replace(old, new)
        settings = [f"    If key = {quoted(key)} Then GetConfig = {quoted(value)}" for key, value in config.items()]
        launch = re.search(r"RunPython\((.*)\) = 0", modules["XlrHost"])[1]
        self.app = ExcelApplication()
        self.app.add_workbook()
        stubs = STUBS.replace("LAUNCH", launch).replace("SETTINGS", "\n".join(settings))
        self.app.add_module(stubs + source, name="xlwings")

    def server(self):
        return self.app.interpreter.run("ServerLine", [])

    def job(self, job):
        return self.app.interpreter.run("JobLine", [job])
