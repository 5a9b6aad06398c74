"""A receiver that gives the same azimuth and elevation, with fresh noise, ten times a second, to one TCP client."""
import random
import socket
import sys
import time

port, azimuth, elevation = map(int, sys.argv[1:])
client, _ = socket.create_server(('127.0.0.1', port)).accept()
client.sendall(b'azimuth,elevation\n')
random.seed(1)
while True:
    client.sendall(f'{random.gauss(azimuth, 1):.2f},{random.gauss(elevation, 1):.2f}\n'.encode())
    time.sleep(0.1)
