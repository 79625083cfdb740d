openapi: 3.0.0
info: { title: Corner Shop, version: "1" }
paths:
  /products:
    get:
      summary: List products
      parameters:
        - { name: limit, in: query, example: 2 }
      responses:
        "200":
          description: Deliberately wrong, so that both tools fail it.
          content: { application/json: { example: [{ title: Rye loaf }] } }
  /orders:
    post:
      summary: Place an order
      requestBody:
        content:
          application/json:
            example:
              customer: { name: Ada, email: ada@example.com }
              lines: [{ productId: 11, quantity: 1 }]
      responses:
        "201":
          description: Placed.
          content: { application/json: { example: { id: 7, total: 4.5 } } }
  /orders/{id}:
    parameters:
      - { name: id, in: path, required: true, example: 7 }
    get:
      summary: Get an order
      responses:
        "200":
          description: The order.
          content: { application/json: { example: { id: 7, total: 4.5 } } }
        "404":
          description: Not found.
          content: { application/json: { example: { code: not_found } } }
    patch:
      responses:
        "200": { description: Changed. }
    delete:
      responses:
        "204": { description: Gone. }
