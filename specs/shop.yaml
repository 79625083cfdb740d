openapi: 3.0.3
info:
  title: Corner Shop
  version: 1.0.0
  description: A small shop with a catalogue and orders. It is the sample for Troth's README, demo and tests.
security:
  - token: []
paths:
  /sessions:
    post:
      operationId: logIn
      summary: Log in
      tags: [sessions]
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [email, password]
              properties:
                email: { type: string, format: email, example: ada@example.com }
                password: { type: string, format: password, minLength: 8, example: open-sesame }
      responses:
        "200":
          description: A token for the X-Token header.
          content:
            application/json:
              schema:
                type: object
                required: [token]
                properties:
                  token: { type: string, format: password }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
  /products:
    get:
      operationId: listProducts
      summary: List products
      tags: [products]
      security: []
      parameters:
        - $ref: "#/components/parameters/Limit"
      responses:
        "200":
          description: The catalogue.
          content:
            application/json:
              schema:
                type: array
                items: { $ref: "#/components/schemas/Product" }
        "400": { $ref: "#/components/responses/BadRequest" }
  /orders:
    get:
      operationId: listOrders
      summary: List orders
      tags: [orders]
      parameters:
        - $ref: "#/components/parameters/Limit"
        - name: status
          in: query
          schema: { $ref: "#/components/schemas/Status" }
      responses:
        "200":
          description: The orders, the oldest first.
          headers:
            X-Total-Count:
              required: true
              description: How many orders match, on all pages.
              schema: { type: integer, minimum: 0 }
          content:
            application/json:
              schema:
                type: array
                items: { $ref: "#/components/schemas/Order" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
    post:
      operationId: createOrder
      summary: Place an order
      tags: [orders]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/NewOrder" }
      responses:
        "201":
          description: The order was placed.
          headers:
            Location:
              required: true
              schema: { type: string, format: uri-reference }
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Order" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
  /orders/{orderId}:
    parameters:
      - name: orderId
        in: path
        required: true
        schema: { type: integer, minimum: 1 }
        example: 1
    get:
      operationId: getOrder
      summary: Get an order
      tags: [orders]
      responses:
        "200":
          description: The order.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Order" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
    patch:
      operationId: updateOrder
      summary: Change an order
      tags: [orders]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                status: { $ref: "#/components/schemas/Status" }
                note: { $ref: "#/components/schemas/Note" }
            example: { status: paid }
      responses:
        "200":
          description: The changed order.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Order" }
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
    delete:
      operationId: deleteOrder
      summary: Delete an order
      tags: [orders]
      responses:
        "204":
          description: The order is gone.
        "400": { $ref: "#/components/responses/BadRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
components:
  securitySchemes:
    token:
      type: apiKey
      in: header
      name: X-Token
  parameters:
    Limit:
      name: limit
      in: query
      schema: { type: integer, minimum: 1, maximum: 100 }
  responses:
    BadRequest:
      description: The request is not valid.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
          example: { code: invalid, message: The request is not valid. }
    Unauthorized:
      description: The credentials are missing or wrong.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
          example: { code: unauthorized, message: Log in first. }
    NotFound:
      description: There is no such order.
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Error" }
          example: { code: not_found, message: There is no such order. }
  schemas:
    Product:
      type: object
      required: [id, name, price]
      properties:
        id: { type: integer, minimum: 1 }
        name: { type: string, minLength: 1 }
        sku: { type: string, pattern: "^[A-Z]{3}-[0-9]{4}$" }
        price: { type: number, minimum: 0, multipleOf: 0.01 }
        inStock: { type: boolean }
    Status:
      type: string
      enum: [placed, paid, shipped]
    Note:
      type: string
      nullable: true
      maxLength: 200
    Customer:
      type: object
      required: [name, email]
      additionalProperties: false
      properties:
        name: { type: string, minLength: 1 }
        email: { type: string, format: email }
    Line:
      type: object
      required:
        - productId
        - quantity
      properties:
        productId: { type: integer, minimum: 1 }
        quantity: { type: integer, minimum: 1, maximum: 99 }
    NewOrder:
      type: object
      required: [customer, lines]
      properties:
        customer: { $ref: "#/components/schemas/Customer" }
        lines:
          type: array
          minItems: 1
          items: { $ref: "#/components/schemas/Line" }
        note: { $ref: "#/components/schemas/Note" }
        voucher: { type: string, writeOnly: true }
    Order:
      allOf:
        - type: object
          required: [id, status, total, createdAt]
          properties:
            id: { type: integer, minimum: 1, readOnly: true }
            total: { type: number, minimum: 0, readOnly: true }
            status: { $ref: "#/components/schemas/Status" }
            createdAt: { type: string, format: date-time, readOnly: true }
        - $ref: "#/components/schemas/NewOrder"
    Error:
      type: object
      required: [code, message]
      properties:
        code: { type: string }
        message: { type: string }
