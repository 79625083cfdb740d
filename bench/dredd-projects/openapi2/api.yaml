swagger: "2.0"
info: { title: Corner Shop, version: "1" }
consumes: [application/json]
produces: [application/json]
paths:
  /products:
    get:
      summary: List products
      tags: [Catalogue]
      parameters:
        - { name: limit, in: query, type: integer, x-example: 2 }
      responses:
        "200":
          description: Deliberately wrong, so that both tools fail it.
          schema:
            type: array
            items: { type: object, required: [title], properties: { title: { type: string } } }
  /orders:
    post:
      summary: Place an order
      tags: [Orders]
      parameters:
        - name: order
          in: body
          required: true
          schema:
            type: object
            example:
              customer: { name: Ada, email: ada@example.com }
              lines: [{ productId: 11, quantity: 1 }]
      responses:
        "201": { description: Placed., schema: { $ref: "#/definitions/Order" } }
        "400": { description: Not valid., schema: { type: object } }
  /orders/{id}:
    parameters:
      - { name: id, in: path, required: true, type: integer, x-example: 7 }
    get:
      summary: Get an order
      tags: [Orders]
      responses:
        "200": { description: The order., schema: { $ref: "#/definitions/Order" } }
        "404": { description: Not found., schema: { type: object, required: [code] } }
    patch:
      tags: [Orders]
      responses:
        "200": { description: Changed., schema: { $ref: "#/definitions/Order" } }
definitions:
  Order:
    type: object
    required: [id, total]
    properties: { id: { type: integer }, total: { type: number } }
