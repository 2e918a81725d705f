"""Runs a command while one block of a file cannot be read: bad_disk.py FILE OFFSET COMMAND...

It needs a mount namespace of its own, as `unshare -rm` gives. There it mounts a FUSE file system of one file over FILE,
so the failure reaches read(2), io_uring and maps through the kernel's page cache, as a disk's does. The messages are
those of <linux/fuse.h>, version 7.19.
"""

import ctypes
import errno
import os
import struct
import subprocess
import sys
import threading

BLOCK_SIZE = 4096
REGULAR_FILE = 0o100444
GETATTR, OPEN, READ, INIT = 3, 14, 15, 26
UNANSWERED = (2, 36, 42)  # FORGET, INTERRUPT and BATCH_FORGET


def answer(operation, arguments, content, bad_offset):
    """An error number, or the reply's bytes."""
    if operation == INIT:
        return struct.pack("<4I2HI", 7, 19, 32 * BLOCK_SIZE, 0, 0, 0, BLOCK_SIZE)
    if operation == GETATTR:
        return struct.pack("<Q8x2Q44x2I20x", 3600, 1, len(content), REGULAR_FILE, 1)  # good for an hour
    if operation == OPEN:
        return bytes(16)
    if operation == READ:
        _, offset, size = struct.unpack_from("<2QI", arguments)
        return errno.EIO if offset <= bad_offset < offset + size else content[offset:offset + size]
    return errno.ENOSYS


def serve(device, content, bad_offset):
    while True:
        request = os.read(device, 1 << 17)
        _, operation, number = struct.unpack_from("<2IQ", request)
        if operation not in UNANSWERED:
            reply = answer(operation, request[40:], content, bad_offset)
            error, body = (reply, b"") if isinstance(reply, int) else (0, reply)
            try:
                os.write(device, struct.pack("<IiQ", 16 + len(body), -error, number) + body)
            except FileNotFoundError:  # the request was withdrawn
                pass


def serve_or_hang_up(device, content, bad_offset):
    """Closing the device fails the command's reads, which would otherwise wait for ever."""
    try:
        serve(device, content, bad_offset)
    finally:
        os.close(device)


def main(path, bad_offset, *command):
    with open(path, "rb") as file:
        content = file.read()
    device = os.open("/dev/fuse", os.O_RDWR)
    options = f"fd={device},rootmode={REGULAR_FILE:o},user_id=0,group_id=0"
    libc = ctypes.CDLL(None, use_errno=True)
    if libc.mount(b"bad_disk", os.fsencode(path), b"fuse", ctypes.c_ulong(0), options.encode()):
        raise OSError(ctypes.get_errno(), "cannot mount")
    threading.Thread(target=serve_or_hang_up, args=(device, content, int(bad_offset)), daemon=True).start()
    return subprocess.run(command).returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
