# One component for each way in which JSON Schema can be hard to satisfy.
openapi: 3.1.0
info: {title: Keywords, version: "1"}
components:
  schemas:
    Formats:
      type: object
      required: [contact, site, host, v4, v6, day, moment, clock, span, pointer, nested]
      properties:
        contact: {type: string, format: email, maxLength: 20}
        site: {type: string, format: uri}
        host: {type: string, format: hostname}
        v4: {type: string, format: ipv4}
        v6: {type: string, format: ipv6}
        day: {type: string, format: date}
        moment: {type: string, format: date-time, pattern: "Z$"}
        clock: {type: string, format: time}
        span: {type: string, format: duration}
        pointer: {type: string, format: json-pointer}
        nested: {type: array, minItems: 1, items: {type: string, format: date-time}}
    Numbers:
      type: object
      required: [even, quarter, tiny, huge, choice]
      properties:
        even: {type: integer, multipleOf: 2, exclusiveMinimum: -7, maximum: 7}
        quarter: {type: number, multipleOf: 0.25, minimum: 1, maximum: 3}
        tiny: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 0.00000001}
        huge: {type: integer, minimum: 100000000000000000000}
        choice: {enum: [1, 2.5, "three", null, [4]]}
    PatternAndLength:
      type: object
      required: [code, word]
      properties:
        code: {type: string, pattern: "^[A-Z]{2}-[0-9]+$", minLength: 9, maxLength: 11}
        word: {type: string, pattern: '^(?!x)\p{Lu}[\w-]*\b$', maxLength: 5}
    Tree:
      type: object
      required: [label, children]
      properties:
        label: {type: string}
        children: {type: array, items: {$ref: "#/components/schemas/Tree"}}
    Expression:
      oneOf:
        - {type: integer}
        - {type: array, prefixItems: [{const: "+"}], items: {$ref: "#/components/schemas/Expression"}, minItems: 3}
        - {type: object, required: [not], properties: {not: {$ref: "#/components/schemas/Expression"}}}
    Conditional:
      type: object
      required: [country]
      properties:
        country: {enum: [US, CA]}
        postcode: {type: string}
        card: {type: string}
        billing: {type: string}
      if: {properties: {country: {const: US}}}
      then: {required: [postcode], properties: {postcode: {pattern: "^[0-9]{5}$"}}}
      else: {properties: {postcode: {maxLength: 7}}}
      dependentRequired: {card: [billing]}
    EmailOrPhone:
      type: object
      properties: {email: {type: string}, phone: {type: string}}
      oneOf: [{required: [email]}, {required: [phone]}]
    Overlapping:
      oneOf: [{type: integer, multipleOf: 3}, {type: integer, multipleOf: 5}]
    Negated:
      type: [string, integer]
      not: {anyOf: [{type: string, minLength: 3}, {type: integer, maximum: 1000}]}
    Tuple:
      type: array
      prefixItems: [{type: number}, {type: string, maxLength: 2}]
      items: false
      minItems: 2
    Containing:
      type: array
      items: {type: integer, minimum: 0, maximum: 9}
      contains: {minimum: 8}
      minContains: 2
      maxContains: 2
      uniqueItems: true
    Map:
      type: object
      propertyNames: {pattern: "^[a-z]{2}$"}
      additionalProperties: {type: boolean}
      minProperties: 3
      maxProperties: 4
    Patterned:
      type: object
      patternProperties: {"^x-": {type: integer}}
      additionalProperties: false
    Extended:
      allOf:
        - {type: object, required: [size], properties: {size: {type: integer, minimum: 3}}}
        - {properties: {size: {maximum: 4}, note: {type: [string, "null"]}}}
      unevaluatedProperties: false
