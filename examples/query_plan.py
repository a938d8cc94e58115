"""Prints what a cluster's active plan does when one circuit fails. docs/api.md says how to generate the client.

Usage: query_plan.py NETWORK CIRCUIT
"""

import os
import sys

import grpc
from sentinel.v1 import failure_planner_pb2 as messages
from sentinel.v1 import failure_planner_pb2_grpc as services


def main(network, circuit):
    address = os.environ.get("SENTINEL_FAILURE_PLANNER_ADDRESS", "127.0.0.1:7103")
    with grpc.insecure_channel(address, options=[("grpc.enable_http_proxy", 0)]) as channel:
        planner = services.FailurePlannerServiceStub(channel)
        answer = planner.GetFailure(messages.GetFailureRequest(name=network, circuit=circuit))
        # A backup's links are positions in the plan's network, which is the first piece of the whole plan.
        pieces = planner.StreamPlan(messages.StreamPlanRequest(name=network, plan_id=answer.plan_id))
        links = next(pieces).part.network.links
        pieces.cancel()

    failure = answer.failure
    print(f"plan {answer.plan_id}: peak {failure.settled.max_utilization:.3f} if {failure.name} fails")
    for backup in failure.backups:
        switches = [getattr(links[backup.links[0]], "from")] + [links[link].to for link in backup.links]
        print(f"tunnels {list(backup.tunnel_ids)} go on by {' '.join(switches)}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
