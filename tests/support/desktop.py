"""An X server with a window manager, and a viewer in it that xdotool drives."""
import os
import select
import subprocess
import time
from pathlib import Path

import numpy as np
from Xlib import X, Xatom, display
from Xlib.protocol import event


def until(condition, what, patience=60):
    deadline = time.monotonic() + patience
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.03)
    return result


class Desktop:
    def __init__(self):
        reader, writer = os.pipe()
        self.processes = [subprocess.Popen(["Xvfb", "-displayfd", str(writer), "-screen", "0", "1400x900x24", "-nolisten", "tcp"],
                                           pass_fds=[writer], stderr=subprocess.DEVNULL)]
        os.close(writer)
        with open(reader) as pipe:
            self.name = ":" + pipe.readline().strip()
        self.x = display.Display(self.name)
        self.root = self.x.screen().root
        self.processes.append(subprocess.Popen(["openbox", "--sm-disable"], stderr=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                                               env={**os.environ, "DISPLAY": self.name, "HOME": os.getcwd()}))
        until(lambda: self.property(self.root, "_NET_CLIENT_LIST") is not None, "the window manager")

    def property(self, window, name):
        found = window.get_full_property(self.x.intern_atom(name), X.AnyPropertyType)
        return found and found.value

    def do(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env={**os.environ, "DISPLAY": self.name}, check=True)

    def set_dpi(self, dpi):
        self.root.change_property(Xatom.RESOURCE_MANAGER, Xatom.STRING, 8, f"Xft.dpi:\t{dpi}\n".encode())
        self.x.sync()

    def stop(self):
        self.x.close()
        for process in reversed(self.processes):
            process.terminate()
            process.wait()


class Window:
    def __init__(self, desktop, process):
        self.desktop, self.process, self.do = desktop, process, desktop.do
        self.id = until(lambda: desktop.property(desktop.root, "_NET_CLIENT_LIST"), "the window")[0]
        self.window = desktop.x.create_resource_object("window", self.id)
        self.do("windowactivate", "--sync", self.id)

    def close(self):
        self.process.kill()
        self.process.communicate()
        until(lambda: not self.desktop.property(self.desktop.root, "_NET_CLIENT_LIST"), "the window to go")

    def title(self):
        return self.desktop.property(self.window, "_NET_WM_NAME").decode()

    def size(self):
        geometry = self.window.get_geometry()
        return geometry.width, geometry.height

    def line(self):
        text = b""
        while not text.endswith(b"\n"):
            assert select.select([self.process.stdout], [], [], 120)[0], "the viewer prints nothing"
            text += (byte := os.read(self.process.stdout.fileno(), 1))
            assert byte, self.process.stderr.read()
        return text.decode()

    def camera_now(self):
        self.do("key", "c")
        return np.array(self.line().removeprefix("--camera ").split(","), float)

    def settle(self):
        """Returns the camera. The second answer comes after a whole frame that has seen all input."""
        until(lambda: "(opening)" not in self.title() and "Terrawave" != self.title(), "the terrain")
        while True:
            before = self.camera_now()
            self.camera_now()
            until(lambda: self.title().endswith("Terrawave"), "the view to settle")
            if (self.camera_now() == before).all() and self.title().endswith("Terrawave"):
                return before

    def point(self, x, y):
        self.do("mousemove", "--window", self.id, round(x), round(y), "sleep", 0.05)

    def drag(self, button, start, end):
        self.point(*start)
        self.do("mousedown", button)
        for share in (0.3, 0.7, 1):
            self.point(*(np.array(start) + share * np.subtract(end, start)))
        self.do("mouseup", button)

    def pixels(self):
        width, height = self.size()
        data = self.window.get_image(0, 0, width, height, X.ZPixmap, 0xFFFFFFFF).data
        return np.frombuffer(data, np.uint8).reshape(height, width, 4)[..., 2::-1].astype(int)

    def drop(self, *paths):
        """Plays a file manager's part in the XDND protocol."""
        x, atom = self.desktop.x, self.desktop.x.intern_atom
        source = self.desktop.root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
        source.set_selection_owner(atom("XdndSelection"), X.CurrentTime)
        for name, data in (("XdndEnter", [5 << 24, atom("text/uri-list"), 0, 0]), ("XdndDrop", [0, 0, 0, 0])):
            self.window.send_event(event.ClientMessage(window=self.window, client_type=atom(name), data=(32, [source.id, *data])))
        x.flush()
        request = until(lambda: x.pending_events() and (e := x.next_event()).type == X.SelectionRequest and e, "the viewer to ask")
        request.requestor.change_property(request.property, request.target, 8,
                                          "".join(Path(path).resolve().as_uri() + "\r\n" for path in paths).encode())
        request.requestor.send_event(event.SelectionNotify(time=request.time, requestor=request.requestor, selection=request.selection,
                                                           target=request.target, property=request.property))
        until(lambda: x.pending_events() and x.next_event().type == X.ClientMessage, "the drop to finish")
        source.destroy()
