"""Prints every message of a recording twice: as rosbags decodes it, and as mcap-ros2-support does."""

import dataclasses
import json
import math
import sys
from pathlib import Path

from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from rosbags.highlevel import AnyReader


def plain(value):
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name.islower() and field.name[0] != '_']
    elif hasattr(value, '__slots__'):
        names = value.__slots__
    elif isinstance(value, (bytes, list)):
        return [plain(item) for item in value]
    elif isinstance(value, float) and math.isinf(value):
        return None  # JSON has no infinity.
    else:
        return value.tolist() if hasattr(value, 'tolist') else value
    return {name: plain(getattr(value, name)) for name in names}


def show(reader, topic, message):
    print(json.dumps({'reader': reader, 'topic': topic, 'message': plain(message)}))


path = Path(sys.argv[1])
with AnyReader([path]) as bag:
    for connection, _, data in bag.messages():
        show('rosbags', connection.topic, bag.deserialize(data, connection.msgtype))
with path.open('rb') as file:
    for _, channel, _, message in make_reader(file, decoder_factories=[DecoderFactory()]).iter_decoded_messages():
        show('mcap', channel.topic, message)
