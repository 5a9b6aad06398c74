"""Copies a recording's messages into a bag as `ros2 bag record` lays one out, by the mcap package's writer.

Arguments: the recording, the new folder, the compression, how many files, and JSON that renames topics (to null: dropped).
Like `ros2 bag convert`, it keeps no metadata record.
"""

import json
import sys
from pathlib import Path

from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer

source, folder, compression, count, names = Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3], int(sys.argv[4]), json.loads(sys.argv[5])
with source.open('rb') as file:
    reader = make_reader(file, validate_crcs=True)
    summary = reader.get_summary()
    messages = list(reader.iter_messages(log_time_order=False))
times = [message.log_time for _, _, message in messages]
print(json.dumps({'indexed': len(summary.chunk_indexes) > 0, 'counted': summary.statistics.message_count == len(messages),
                  'ordered': times == sorted(times)}))

folder.mkdir()
(folder / 'metadata.yaml').write_text('rosbag2_bagfile_information: {storage_identifier: mcap}\n')
for n in range(count):
    with (folder / f'{folder.name}_{n}.mcap').open('wb') as file:
        writer = Writer(file, compression=CompressionType[compression], chunk_size=50_000)
        writer.start('ros2')
        channels = {}
        for schema, channel, message in messages[n * len(messages) // count:(n + 1) * len(messages) // count]:
            topic = names.get(channel.topic, names.get('*', '') + channel.topic)
            if topic and topic not in channels:
                channels[topic] = writer.register_channel(topic, 'cdr', writer.register_schema(schema.name, schema.encoding, schema.data))
            if topic:
                writer.add_message(channels[topic], message.log_time, message.data, message.publish_time)
        writer.finish()
