"""Copies a recording's messages into an SQLite bag, by the writer of rosbags.

Arguments: the recording, the new folder, and JSON with any of:
  files        how many to split it into
  compression  NONE, FILE or MESSAGE
  humble       Humble's tables, with no definitions, and its messages
  killed       the last file as a recorder with a write-ahead log leaves it when it is killed
  silent       the name of one more Imu topic, which has no messages
  camera       the length of an image to put after every hundredth message
  range        a distance to put on /range after every hundredth message
"""

import json
import shutil
import sqlite3
import sys
from pathlib import Path

import numpy
from mcap.reader import make_reader
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Writer
from rosbags.typesys import Stores, get_typestore

source, folder, options = Path(sys.argv[1]), Path(sys.argv[2]), json.loads(sys.argv[3])
store = get_typestore(Stores.ROS2_HUMBLE if options.get('humble') else Stores.ROS2_JAZZY)
IMAGE, IMU, RANGE = (f'sensor_msgs/msg/{name}' for name in ('CompressedImage', 'Imu', 'Range'))


def extras(time):
    stamp = store.types['builtin_interfaces/msg/Time'](time // 10**9, time % 10**9)
    header = store.types['std_msgs/msg/Header'](stamp, 'array')
    if 'camera' in options:
        yield '/camera', IMAGE, store.types[IMAGE](header, 'jpeg', numpy.zeros(options['camera'], numpy.uint8))
    if 'range' in options:
        variance = [] if options.get('humble') else [0]
        yield '/range', RANGE, store.types[RANGE](header, 0, 0.1, 0, 100, options['range'], *variance)


def write(path, messages):
    writer = Writer(path, version=8)
    writer.set_compression(CompressionMode[options.get('compression', 'NONE')], CompressionFormat.ZSTD)
    connections = {}

    def connection(topic, kind, **definition):
        if topic not in connections:
            connections[topic] = writer.add_connection(topic, kind, **definition)
        return connections[topic]

    with writer:
        if 'silent' in options:
            connection(options['silent'], IMU, typestore=store)
        for n, (schema, channel, message) in enumerate(messages):
            time = message.publish_time
            writer.write(connection(channel.topic, schema.name, msgdef=schema.data.decode(), rihs01='RIHS01_0'), time, message.data)
            for topic, kind, extra in extras(time) if n % 100 == 99 else []:
                writer.write(connection(topic, kind, typestore=store), time, store.serialize_cdr(extra, kind))


def as_humble(path):
    database = sqlite3.connect(path)
    database.executescript("""
        DROP TABLE message_definitions;
        ALTER TABLE topics DROP COLUMN type_description_hash;
        UPDATE schema SET schema_version = 3, ros_distro = 'humble';
    """)
    database.close()


def as_killed(path):
    """Writes the later half again through a log, and takes both files while the database is open."""
    live = path.rename(path.with_name('live'))
    database = sqlite3.connect(live, isolation_level=None)
    later = database.execute('SELECT * FROM messages WHERE id > (SELECT max(id) / 2 FROM messages)').fetchall()
    database.executescript(f"""
        DELETE FROM messages WHERE id >= {later[0][0]};
        VACUUM;
        PRAGMA journal_mode = WAL;
        PRAGMA synchronous = OFF;
        PRAGMA wal_autocheckpoint = 0;
    """)
    database.executemany('INSERT INTO messages VALUES (?, ?, ?, ?)', later)
    for ending in ('', '-wal', '-shm'):
        shutil.copy(f'{live}{ending}', f'{path}{ending}')
    database.close()
    live.unlink()
    (folder / 'metadata.yaml').unlink()


with source.open('rb') as file:
    everything = list(make_reader(file).iter_messages(log_time_order=False))
count = options.get('files', 1)
folder.mkdir()
for n in range(count):
    # rosbags does not split a bag, so each file is written as a bag of its own.
    part = folder / f'{folder.name}_{n}'
    write(part, everything[n * len(everything) // count:(n + 1) * len(everything) // count])
    for made in part.iterdir():
        made.replace(folder / made.name)
    part.rmdir()
    if options.get('humble'):
        as_humble(part.with_suffix('.db3'))
if options.get('killed'):
    as_killed(part.with_suffix('.db3'))
