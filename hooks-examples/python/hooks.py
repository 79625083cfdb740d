"""Hooks in Python. They run under handler.py, and under the dredd_hooks package as they are."""
import json

import dredd_hooks as hooks

CREATE = "/orders > Place an order > 201 > application/json"
stash = {}


@hooks.before(CREATE)
def order_a_known_product(transaction):
    body = json.loads(transaction["request"]["body"])
    body["lines"] = [{"productId": 11, "quantity": 1}]
    transaction["request"]["body"] = json.dumps(body)


@hooks.after(CREATE)
def remember_the_order(transaction):
    stash["id"] = json.loads(transaction["real"]["body"])["id"]


@hooks.before_each
def use_the_order(transaction):
    if "id" in stash:
        transaction["fullPath"] = transaction["fullPath"].replace("/orders/1", f"/orders/{stash['id']}")
