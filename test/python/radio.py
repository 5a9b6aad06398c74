"""Joins two TCP ports as a pair of 57,600-baud telemetry radios would: they take turns, and lose a turn now and then."""

import random
import socket
import sys
import time

TURN_S = 0.035
# What is left of the serial rate after the radios' own headers.
BYTES_A_TURN = int(5760 * 2 * TURN_S * 0.8)
BUFFER_BYTES = 2048

autopilot = socket.create_connection(('127.0.0.1', int(sys.argv[1])))
node = socket.create_server(('127.0.0.1', int(sys.argv[2]))).accept()[0]
random.seed(1)
ends = [[autopilot, node, b''], [node, autopilot, b'']]
for end in (autopilot, node):
    end.setblocking(False)
    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
while True:
    for end in ends:
        source, sink, waiting = end
        try:
            waiting = (waiting + source.recv(65536))[:BUFFER_BYTES]
        except BlockingIOError:
            pass
        time.sleep(TURN_S)
        if random.random() > 0.03:
            sink.sendall(waiting[:BYTES_A_TURN])
        end[2] = waiting[BYTES_A_TURN:]
