"""pymavlink on a pipe: sends each JSON line of standard input as a message, and prints each message that arrives.

An empty line is echoed once all that came before it, by either way, has been dealt with.
"""

import hashlib
import json
import os
import select
import sys

os.environ['MAVLINK20'] = '1'
from pymavlink import mavutil  # noqa: E402

address, *passphrase = sys.argv[1:]
link = mavutil.mavlink_connection(address, dialect='ardupilotmega', retries=60)
if passphrase:
    link.setup_signing(hashlib.sha256(passphrase[0].encode()).digest(), allow_unsigned_callback=lambda *_: False)
port = (getattr(link, 'listen', None) or link.port).getsockname()[1]
print(json.dumps({'name': 'READY', 'port': port}), flush=True)


def send(name, system=1, component=1, **fields):
    if name == 'JUNK':
        return link.write(bytes(fields['bytes']))
    link.mav.srcSystem, link.mav.srcComponent = system, component
    kind = getattr(mavutil.mavlink, f'MAVLink_{name.lower()}_message')
    given = {key: value.encode() if key == 'param_id' else value for key, value in fields.items()}
    if name == 'TIMESYNC':
        given = {key: int(value) for key, value in given.items()}
    lengths = dict(zip(kind.ordered_fieldnames, kind.lengths))
    zeros = {key: [0] * lengths[key] if lengths[key] > 1 else 0 for key in kind.fieldnames}
    link.mav.send(kind(**{**zeros, **given}))


pending = b''
while True:
    lines = []
    if 0 in select.select([0, link.fd], [], [], 0.02)[0]:
        data = os.read(0, 65536)
        if not data:
            break
        *lines, pending = (pending + data).split(b'\n')
        for line in lines:
            if line:
                send(**json.loads(line))
    while message := link.recv_msg():
        fields = {'reason': message.reason} if message.get_type() == 'BAD_DATA' else message.to_dict()
        if 'ts1' in fields:
            fields['ts1'] = str(fields['ts1'])
        fields.update(
            name=message.get_type(),
            system=message.get_srcSystem(),
            component=message.get_srcComponent(),
            signed=message.get_signed(),
            version=2 if message.get_msgbuf()[0] == 0xFD else 1,
        )
        print(json.dumps({key: str(value) if value != value else value for key, value in fields.items()}), flush=True)
    print('\n' * lines.count(b''), end='', flush=True)
