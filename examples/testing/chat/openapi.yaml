openapi: 3.1.0
info: { title: Chat, version: 1.0.0 }
paths:
  /login:
    post:
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name, password]
              properties:
                name: { type: string }
                password: { type: string, format: password }
      responses:
        "200":
          description: A ticket for the room.
          content:
            application/json:
              schema: { type: object, required: [ticket], properties: { ticket: { type: string, format: uuid } } }
        "401":
          description: Refused.
          content:
            application/json:
              schema: { type: object, required: [message], properties: { message: { type: string } } }
  /room:
    get:
      parameters:
        - { name: ticket, in: query, required: true, schema: { type: string, format: uuid } }
      responses:
        "101": { description: A WebSocket. Each message is a line of the chat. }
