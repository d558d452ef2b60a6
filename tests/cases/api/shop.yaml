openapi: 3.0.3
info: {title: Shop, version: "1"}
paths:
  /customers:
    post:
      operationId: createCustomer
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Customer"}
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Customer"}
        "422": {$ref: "#/components/responses/Refusal"}
  /orders:
    get:
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema: {type: array, minItems: 1, maxItems: 5, items: {$ref: "#/components/schemas/Order"}}
components:
  responses:
    Refusal:
      description: Refused
      content:
        application/problem+json:
          schema: {type: object, required: [title], properties: {title: {type: string}}}
  schemas:
    Customer:
      type: object
      required: [id, name, email, password, tier]
      additionalProperties: false
      properties:
        id: {type: string, format: uuid, readOnly: true}
        name: {type: string, minLength: 1, maxLength: 40}
        email: {type: string, format: email, maxLength: 120}
        password: {type: string, format: password, minLength: 8, writeOnly: true}
        tier: {type: string, enum: [free, pro]}
        birthday: {type: string, format: date, nullable: true}
        address:
          type: object
          required: [city, postcode]
          properties:
            city: {type: string}
            postcode: {type: string, pattern: '^\d{5}$'}
    Product:
      type: object
      required: [id, name, price]
      properties:
        id: {type: integer, format: int64}
        name: {type: string, example: Walnut desk}
        price: {type: number, minimum: 0, exclusiveMinimum: true, maximum: 5000}
        tags: {type: array, uniqueItems: true, maxItems: 4, items: {type: string, enum: [new, sale, eco, gift]}}
    Order:
      type: object
      required: [id, customerId, placedAt, lines, payment]
      properties:
        id: {type: integer, minimum: 1}
        customerId: {type: string, format: uuid}
        placedAt: {type: string, format: date-time}
        lines:
          type: array
          minItems: 1
          maxItems: 6
          items:
            type: object
            required: [productId, quantity]
            properties:
              productId: {type: integer, format: int64}
              quantity: {type: integer, minimum: 1, maximum: 99}
        payment:
          oneOf: [{$ref: "#/components/schemas/Card"}, {$ref: "#/components/schemas/Transfer"}]
          discriminator:
            propertyName: method
            mapping: {card: "#/components/schemas/Card", transfer: "#/components/schemas/Transfer"}
    Card:
      type: object
      required: [method, last4]
      properties:
        method: {type: string}
        last4: {type: string, pattern: "^[0-9]{4}$"}
    Transfer:
      type: object
      required: [method, iban]
      properties:
        method: {type: string}
        iban: {type: string}
