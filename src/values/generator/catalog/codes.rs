//! Identifiers, secrets and numbers with check digits.

use crate::expr::calendar::{DAY, write_padded};
use crate::expr::write_uuid;
use crate::values::generator::{Generator as G, Pen};
use crate::values::locale::CARD;
use crate::values::spelling::{HEX, LOWER_AND_DIGITS};
use crate::values::uuid;

const CROCKFORD: &[u8] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
/// How many serials twelve characters hold.
const HEX_SERIALS: u64 = 16_u64.pow(12);
const TOKEN_SERIALS: u64 = 36_u64.pow(12);

pub const ALL: &[G] = &[
    G::code("uuid", "a random UUID", |pen| write_uuid(uuid::v4(pen.draw, pen.column, pen.tag), pen.out))
        .serial(u64::MAX, 36)
        .or("id")
        .on("uuid guid"),
    G::code("uuid_v7", "a UUID that starts with a time", |pen| {
        write_uuid(uuid::v7(pen.draw, pen.column, pen.tag, pen.now), pen.out);
    })
    .serial(u64::MAX, 36),
    G::code("ulid", "a ULID", ulid).serial(32_u64.pow(12), 26).on("ulid"),
    G::code("id", "a random identifier", |pen| pen.token(LOWER_AND_DIGITS, 16, 12))
        .serial(TOKEN_SERIALS, 16)
        .on("id uid identifier cuid nanoid sid xid"),
    G::code("token", "a random token", |pen| pen.token(LOWER_AND_DIGITS, 32, 12)).serial(TOKEN_SERIALS, 32).on(
        "token secret nonce salt apikey accesskey secretkey privatekey publickey licensekey idempotencykey sessionkey \
        signature jwt credential key:api,token,session,license",
    ),
    G::token("customer_token", "a payment gateway's id for a customer", "cus_<id>")
        .serial(TOKEN_SERIALS, 20)
        .on("stripecustomerid stripeid"),
    G::token("subscription_token", "a payment gateway's id for a subscription", "sub_<id>")
        .serial(TOKEN_SERIALS, 20)
        .on("stripesubscriptionid"),
    G::code("md5", "32 hexadecimal digits", |pen| pen.token(HEX, 32, 12)).serial(HEX_SERIALS, 32).on("md5 etag"),
    G::code("sha1", "40 hexadecimal digits", |pen| pen.token(HEX, 40, 12))
        .serial(HEX_SERIALS, 40)
        .on("sha1 sha commit commithash revision"),
    G::code("sha256", "64 hexadecimal digits", |pen| pen.token(HEX, 64, 12))
        .serial(HEX_SERIALS, 64)
        .on("sha256 hash checksum digest fingerprint"),
    G::text("password", "a password", "^<word>-<word>-##!").tag_after("").on("plainpassword passphrase"),
    G::code("password_hash", "text in the form of a bcrypt hash, which no password matches", password_hash)
        .always()
        .serial(TOKEN_SERIALS, 60)
        .on("password passwd pwd passwordhash passworddigest passwordencrypted"),
    G::token("code", "a short code", "^^%%%%").always().serial(10_000, 6).on("code shortcode abbreviation abbr symbol"),
    G::token("pin", "six digits", "%%%%%%")
        .serial(1_000_000, 6)
        .on("pin otp code:verification,confirmation,otp,security"),
    G::token("extension", "a phone extension", "<1..9>%%%").serial(1000, 4).on("extension"),
    G::token("sku", "a stock code", "^^^-%%%%%").always().serial(100_000, 9).on("sku partnumber mpn code:product,item"),
    G::token("reference", "a reference number", "^^-%%%%%%")
        .serial(1_000_000, 9)
        .on("reference ref number no num serial serialnumber"),
    G::token("order_number", "an order number", "ORD-%%%%%%")
        .always()
        .serial(1_000_000, 10)
        .on("number:order no:order"),
    G::token("invoice_number", "an invoice number", "INV-%%%%%%")
        .always()
        .serial(1_000_000, 10)
        .on("number:invoice no:invoice"),
    G::token("coupon", "a coupon code", "{SAVE|WELCOME|SPRING|THANKS|EXTRA}{10|15|20|25}")
        .on("coupon voucher code:coupon,promo,promotion,discount,voucher"),
    G::token("tracking_number", "a parcel's tracking number", "^^%%%%%%%%%US")
        .serial(1_000_000_000, 13)
        .on("tracking trackingnumber trackingcode"),
    G::token("license_plate", "a number plate", "^^^-%%%%").serial(10_000, 8).on("plate licenseplate platenumber"),
    G::token("tax_id", "a tax number", "00-%%%%%%%")
        .serial(10_000_000, 10)
        .on("taxid taxidentifier taxnumber vat vatnumber ein tin"),
    G::token("account_number", "a bank account number", "%%%%%%%%%%")
        .serial(10_000_000_000, 10)
        .on("accountnumber accountno"),
    G::code("card_number", "a card number that passes the Luhn check", card_number)
        .serial(1_000_000_000, 16)
        .on("cardnumber creditcard creditcardnumber ccnumber pan"),
    G::code("card_brand", "the brand of the row's card", |pen| pen.text(card(pen).0))
        .on("cardbrand cardtype brand:card"),
    G::token("card_last4", "the last four digits of a card", "%%%%").serial(10_000, 4).on("last4 lastfour"),
    G::token("cvv", "a card's security code", "%%%").serial(1000, 3).on("cvv cvc"),
    G::code("iban", "an IBAN with right check digits", iban).serial(10_000_000_000, 22).on("iban"),
    G::token("bic", "a bank's code for tests", "^^^^<country_code>^0").on("bic swift swiftcode"),
    G::code("isbn", "an ISBN-13 with a right check digit", |pen| article_number(pen, "978"))
        .serial(1_000_000_000, 13)
        .or("isbn10")
        .on("isbn isbn13"),
    G::code("isbn10", "an ISBN-10 with a right check digit", isbn10).serial(1_000_000_000, 10).on("isbn10"),
    G::code("ean", "a barcode from the range for use within a company", |pen| article_number(pen, "200"))
        .serial(1_000_000_000, 13)
        .on("ean ean13 barcode gtin upc"),
];

fn ulid(pen: &mut Pen<'_>) {
    let millis = (pen.now - pen.draw.below(730 * DAY as u64) as i64).max(0) / 1000;
    pen.out.extend((0..10).rev().map(|place| CROCKFORD[(millis >> (5 * place)) as usize % 32]));
    pen.token(CROCKFORD, 16, 12);
}

fn password_hash(pen: &mut Pen<'_>) {
    pen.text("$2b$10$");
    pen.chars(LOWER_AND_DIGITS, 21);
    // The last characters of the salt and of the hash have spare bits, which strict readers want to be zero.
    pen.text("e");
    pen.token(LOWER_AND_DIGITS, 30, 12);
    pen.text("u");
}

/// A brand, and the issuer's number that payment gateways use for its test cards.
fn card(pen: &Pen<'_>) -> (&'static str, &'static str) {
    *pen.persona.fork(CARD).pick(&[("visa", "424242"), ("visa", "411111"), ("mastercard", "555555")])
}

/// Writes `prefix` and nine digits, and returns the values of them all.
fn digits_after<'a>(pen: &'a mut Pen<'_>, prefix: &str) -> impl Iterator<Item = u32> + 'a {
    let start = pen.out.len();
    pen.text(prefix);
    write_padded(pen.serial(1_000_000_000), 9, pen.out);
    pen.out[start..].iter().map(|digit| u32::from(digit - b'0'))
}

fn complete_to_ten(pen: &mut Pen<'_>, sum: u32) {
    pen.out.push(b'0' + ((10 - sum % 10) % 10) as u8);
}

fn card_number(pen: &mut Pen<'_>) {
    let weighted = digits_after(pen, card(pen).1).zip([2, 1].into_iter().cycle()).map(|(digit, weight)| digit * weight);
    let sum = weighted.map(|product| product / 10 + product % 10).sum();
    complete_to_ten(pen, sum);
}

fn article_number(pen: &mut Pen<'_>, prefix: &str) {
    let sum = digits_after(pen, prefix).zip([1, 3].into_iter().cycle()).map(|(digit, weight)| digit * weight).sum();
    complete_to_ten(pen, sum);
}

fn isbn10(pen: &mut Pen<'_>) {
    let sum: u32 = digits_after(pen, "").zip(1..).map(|(digit, weight)| digit * weight).sum();
    pen.out.push(b"0123456789X"[sum as usize % 11]);
}

/// German in form, with a bank code that starts with 9, as no bank's does.
fn iban(pen: &mut Pen<'_>) {
    const BANK: u64 = 99_999_999;
    /// The letters D and E as numbers, then two zeros in place of the check digits.
    const COUNTRY: u128 = 131_400;
    let account = BANK * 10_000_000_000 + pen.serial(10_000_000_000);
    pen.text("DE");
    write_padded(98 - ((u128::from(account) * 1_000_000 + COUNTRY) % 97) as u64, 2, pen.out);
    write_padded(account, 18, pen.out);
}
