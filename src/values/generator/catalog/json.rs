//! Small JSON documents for columns whose default shows no shape.

use crate::values::generator::Generator as G;

pub const ALL: &[G] = &[
    G::json("json_metadata", "a small object", r#"{"source": "{{source}}", "version": "{{level}}"}"#),
    G::json(
        "json_settings",
        "an object of settings",
        r#"{"theme": "{{theme}}", "language": "{{language}}", "notifications": "{{mostly_true}}"}"#,
    )
    .on("settings preferences prefs config configuration options"),
    G::json(
        "json_address",
        "an address as an object",
        r#"{"line1": "{{street_address}}", "city": "{{city}}", "state": "{{region_code}}",
            "postal_code": "{{postcode}}", "country": "{{country_code}}"}"#,
    )
    .on("address"),
    G::json("json_position", "coordinates as an object", r#"{"lat": "{{latitude}}", "lng": "{{longitude}}"}"#)
        .on("location coordinates position geo"),
    G::json("json_person", "a person as an object", r#"{"name": "{{name}}", "email": "{{email}}"}"#)
        .on("user profile contact author customer owner"),
    G::json("json_emails", "a list of email addresses", r#"[{"email": "{{email}}", "type": "Work"}]"#).on("email"),
    G::json("json_phones", "a list of phone numbers", r#"[{"number": "{{phone}}", "type": "Work"}]"#).on("phone"),
    G::json("json_image", "an image as an object", r#"{"src": "{{image_url}}", "title": "{{phrase}}"}"#)
        .on("image logo avatar photo picture cover"),
    G::json(
        "json_file",
        "a file as an object",
        r#"{"name": "{{file_name}}", "type": "{{mime_type}}", "size": "{{file_size}}"}"#,
    )
    .on("file attachment"),
    G::json("json_card", "a payment card as an object", r#"{"brand": "{{card_brand}}", "last4": "{{card_last4}}"}"#)
        .on("card paymentmethod"),
    G::json("json_event", "an event as an object", r#"{"event": "{{event_name}}", "id": "{{id}}"}"#)
        .on("payload event request response"),
    G::json("json_attributes", "the attributes of a product", r#"{"color": "{{color_name}}", "size": "{{size}}"}"#)
        .on("specs attributes:product,variant,item properties:product,variant,item"),
    G::json("json_content", "text as an object", r#"{"text": "{{sentence}}"}"#).on("content body message description"),
    G::json("json_headers", "HTTP headers as an object", r#"{"content-type": "application/json"}"#).on("headers"),
    G::json("json_links", "a list of web addresses", r#"["{{url}}"]"#).on("links urls"),
    G::json("json_tags", "a list of tags", r#"["{{tag}}", "{{word}}"]"#).on("tags labels keywords"),
];
