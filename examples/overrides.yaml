version: 1
overrides:
  - operation: getOrder
    match: { params: { orderId: 7 } }
    reply:
      body: { status: shipped, note: Left with a neighbour. }
  - operation: POST /orders
    match: { body: { note: slow } }
    delay: [500, 2000]
