"""rclpy on a pipe: subscribes, publishes and calls as each JSON line of standard input says, and prints what arrives."""

import importlib
import json
import math
import sys
import threading

import rclpy
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

rclpy.init()
node = rclpy.create_node(sys.argv[1] if sys.argv[1:] else 'peer')
publishers = {}


def type_named(name):
    package, kind, last = name.split('/')
    return getattr(importlib.import_module(f'{package}.{kind}'), last)


def plain(value):
    if hasattr(value, 'get_fields_and_field_types'):
        return {name: plain(getattr(value, name)) for name in value.get_fields_and_field_types()}
    if isinstance(value, bytes):
        return value[0]
    if isinstance(value, float) and not math.isfinite(value):
        return None  # JSON has no NaN, and no infinity.
    if hasattr(value, 'tolist'):
        return value.tolist()
    return [plain(item) for item in value] if isinstance(value, list) else value


def fill(message, fields):
    for name, value in fields.items():
        current = getattr(message, name)
        if isinstance(value, dict):
            fill(current, value)
        elif value and isinstance(value, list) and isinstance(value[0], dict):
            kind = message.get_fields_and_field_types()[name][len('sequence<'):-1].replace('/', '/msg/')
            setattr(message, name, [fill(type_named(kind)(), item) for item in value])
        elif name.endswith('covariance'):
            setattr(message, name, [float(item) for item in value])
        else:
            setattr(message, name, float(value) if isinstance(current, float) else value)
    return message


def show(topic, message):
    sys.stdout.write(json.dumps({'topic': topic, 'message': plain(message)}) + '\n')
    sys.stdout.flush()


def subscribe(topic, type):
    """Reliably, as Nav2 does."""
    durability = DurabilityPolicy.TRANSIENT_LOCAL if topic in ('/tf_static', '/rosout') else DurabilityPolicy.VOLATILE
    qos = QoSProfile(depth=100, durability=durability)
    node.create_subscription(type_named(type), topic, lambda message: show(topic, message), qos)


def publish(topic, type, fields):
    """Best effort, as MAVROS does; static transforms are kept for late comers."""
    if topic not in publishers:
        qos = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)
        if topic == '/tf_static':
            qos = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        publishers[topic] = node.create_publisher(type_named(type), topic, qos)
    publishers[topic].publish(fill(type_named(type)(), fields))


def call(topic, type, fields):
    client = node.create_client(type_named(type), topic)
    client.wait_for_service()
    answer = client.call_async(fill(type_named(type).Request(), fields))
    answer.add_done_callback(lambda done: show(topic, done.result()))


threading.Thread(target=rclpy.spin, args=(node,), daemon=True).start()
show('ready', True)
for line in sys.stdin:
    order = json.loads(line)
    globals()[order.pop('do')](**order)
