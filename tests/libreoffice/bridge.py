"""Run by the Python that has `uno`: serves Calc, dressed as Excel, to a test's Python of any version.

A request is (verb, object, name, arguments, named arguments). Whatever is not plain data travels as a handle.
"""

import datetime
import functools
import inspect
import pickle
import sys
import time

import uno
from calc import Application
from com.sun.star.connection import NoConnectException

objects = []


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(1200):
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except NoConnectException:
            time.sleep(0.1)
    sys.exit("LibreOffice did not start")


def packed(value):
    if isinstance(value, (tuple, list)):
        return tuple(map(packed, value))
    if value is None or isinstance(value, (str, int, float, datetime.datetime)):
        return value
    objects.append(value)
    return {"handle": len(objects) - 1, "kind": type(value).__name__, "methods": methods(type(value))}


@functools.cache
def methods(kind):
    return tuple(name for name in dir(kind) if name[0].isupper() and inspect.isfunction(getattr(kind, name)))


def unpacked(value):
    if isinstance(value, (tuple, list)):
        return tuple(map(unpacked, value))
    return objects[value["handle"]] if isinstance(value, dict) else value


def answer(verb, target, name, arguments, named):
    if verb == "application":
        return objects[0]
    if verb == "do":
        return getattr(target, name)(*arguments, **dict(named))
    if verb == "get":
        return getattr(target, name)
    if verb == "set":
        return setattr(target, name, *arguments)
    return list(target) if verb == "list" else target(*arguments, **dict(named))


objects.append(Application(connect(sys.argv[1]), int(sys.argv[2])))
while sys.stdin.buffer.peek():
    try:
        reply = "ok", packed(answer(*unpacked(pickle.load(sys.stdin.buffer))))
    except Exception as error:
        reply = "error", f"{type(error).__name__}: {error}"
    pickle.dump(reply, sys.stdout.buffer, protocol=4)
    sys.stdout.buffer.flush()
