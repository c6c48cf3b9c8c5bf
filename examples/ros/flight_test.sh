#!/usr/bin/env bash
# flight_test.sh CONTROLLER VEHICLE starts a ROS master on loopback, and lets the one node fly the other.
set -euo pipefail

port=$(python3 -c 'import socket; s = socket.socket(); s.bind(("127.0.0.1", 0)); print(s.getsockname()[1])')
export ROS_IP=127.0.0.1 ROS_MASTER_URI=http://127.0.0.1:$port ROS_HOME=$TEST_TMPDIR
unset ROS_HOSTNAME

command -v rosmaster >/dev/null || {
  echo "rosmaster is not on the PATH. Debian has it in python3-rosmaster."
  exit 1
}
rosmaster --core --port "$port" &
master=$!
"$1" &
controller=$!
trap 'kill "$controller" "$master"' EXIT

"$2"
