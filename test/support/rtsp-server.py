"""Serves an H.264 MP4 file at rtsp://LOGIN@127.0.0.1:PORT/live. Arguments: FILE PORT LOGIN [udp]."""
import sys

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtsp, GstRtspServer as Rtsp

path, port, login, *only = sys.argv[1:]
Gst.init(None)

factory = Rtsp.RTSPMediaFactory()
factory.set_launch(f'( filesrc location="{path}" ! qtdemux ! rtph264pay name=pay0 config-interval=-1 )')
if only:
    factory.set_protocols(GstRtsp.RTSPLowerTrans.UDP)
permissions = Rtsp.RTSPPermissions()
for right in ("access", "construct"):
    permissions.add_permission_for_role("viewer", f"media.factory.{right}", True)
factory.set_permissions(permissions)

token = Rtsp.RTSPToken()
token.set_string("media.factory.role", "viewer")
auth = Rtsp.RTSPAuth()
auth.add_basic(Rtsp.RTSPAuth.make_basic(*login.split(":", 1)), token)

server = Rtsp.RTSPServer(address="127.0.0.1", service=port)
server.set_auth(auth)
server.get_mount_points().add_factory("/live", factory)
if not server.attach(None):
    sys.exit(f"Port {port} is taken.")
# The pipe closes when the test does, however it ends.
GLib.io_add_watch(0, GLib.PRIORITY_DEFAULT, GLib.IO_HUP, lambda *_: loop.quit())
print(server.get_bound_port(), flush=True)
loop = GLib.MainLoop()
loop.run()
