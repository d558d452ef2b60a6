//! Amounts, counts and measures, each within its natural range.

use crate::values::generator::{Generator as G, MILLION, Spread};

pub const ALL: &[G] = &[
    G::number("integer", "a whole number", 1.0, 100.0, 1.0),
    G::number("decimal", "a number with two decimals", 1.0, 100.0, 0.01),
    G::number("price", "a price", 4.0, 300.0, 1.0)
        .rounded(MILLION, 990_000)
        .mostly_low()
        .always()
        .on("price cost msrp"),
    G::number("small_price", "a price under five", 0.5, 5.0, 1.0)
        .rounded(MILLION, 990_000)
        .always()
        .on("price:track,song,app rate:rental"),
    G::number("amount", "an amount of money", 5.0, 2500.0, 0.01)
        .mostly_low()
        .always()
        .on("amount total subtotal balance paid payment credit debit spent due gross net refund"),
    G::number("cents", "an amount of money in cents", 500.0, 20_000.0, 100.0)
        .mostly_low()
        .always()
        .on("cents cent minor unitamount"),
    G::number("fee", "a small amount of money", 1.0, 40.0, 0.01)
        .mostly_low()
        .on("fee tax shipping freight tip commission surcharge amount:tax,discount,shipping,fee,tip cost:shipping"),
    G::number("salary", "a yearly salary", 35_000.0, 180_000.0, 500.0)
        .mostly_low()
        .on("salary income wage compensation"),
    G::number("budget", "a large amount of money", 5000.0, 500_000.0, 500.0)
        .mostly_low()
        .on("budget revenue funding valuation creditlimit amount:deal,opportunity,loan,grant value:deal,contract"),
    G::number("quantity", "a small quantity", 1.0, 10.0, 1.0)
        .mostly_low()
        .always()
        .on("quantity qty seats guests nights rooms bedrooms bathrooms servings copies"),
    G::number("count", "a count", 0.0, 250.0, 1.0)
        .mostly_low()
        .on("count num stock inventory units likes votes upvotes comments followers points credits sent uses usage"),
    G::number("views", "a large count", 0.0, 25_000.0, 1.0)
        .mostly_low()
        .on("views impressions downloads visits clicks hits tokens population"),
    G::number("attempts", "a count that is mostly zero", 0.0, 3.0, 1.0)
        .mostly_low()
        .on("attempts attempt retries retry failures errors depth downvotes count:retry,attempt,failure,error,failed"),
    G::number("limit", "a limit", 10.0, 500.0, 10.0).mostly_low().on("limit max maximum capacity quota threshold"),
    G::number("position", "a place in a list", 1.0, 20.0, 1.0)
        .always()
        .on("position order sort rank index idx ordinal sequence seq step line sortorder"),
    G::number("level", "a level from 1 to 5", 1.0, 5.0, 1.0)
        .mostly_low()
        .on("level priority severity tier version revision difficulty count:interval"),
    G::number("enumeration", "the number of a status or kind", 0.0, 2.0, 1.0)
        .mostly_low()
        .always()
        .on("status state type kind mode role visibility flags"),
    G::number("rating", "a rating from 1 to 5", 1.0, 5.0, 0.1).spread(Spread::MostlyHigh).on("rating stars"),
    G::number("score", "a score out of 100", 0.0, 100.0, 0.1).spread(Spread::MostlyHigh).on("score grade mark"),
    G::number("percentage", "a percentage", 0.0, 100.0, 1.0).on("percent percentage pct progress completion humidity"),
    G::number("ratio", "a share from 0 to 1", 0.0, 1.0, 0.01)
        .on("ratio probability confidence share fraction opacity factor"),
    G::number("discount", "a discount or tax rate, as a share", 0.0, 0.25, 0.05)
        .mostly_low()
        .on("discount rate:tax,vat,interest,discount,commission"),
    G::number("rate", "a rate", 0.5, 10.0, 0.01).on("rate multiplier"),
    G::number("age", "an adult's age", 18.0, 69.0, 1.0).spread(Spread::Age).on("age"),
    G::number("year", "a recent year", 1990.0, 2025.0, 1.0).spread(Spread::MostlyHigh).on("year yr founded"),
    G::number("month", "a month's number", 1.0, 12.0, 1.0).on("month"),
    G::number("day", "a day of the month", 1.0, 28.0, 1.0).on("day"),
    G::number("day_of_week", "a weekday's number", 1.0, 6.0, 1.0).on("weekday dow dayofweek"),
    G::number("days", "a number of days", 1.0, 30.0, 1.0).on("days weeks months duration:rental,trial"),
    G::number("years", "a number of years", 1.0, 15.0, 1.0).mostly_low().on("years experience"),
    G::number("hours", "a number of hours", 1.0, 12.0, 0.5).on("hours hour"),
    G::number("minutes", "a number of minutes", 15.0, 180.0, 5.0).on("minutes mins duration runtime length:film,movie"),
    G::number("seconds", "a number of seconds", 5.0, 3600.0, 5.0).mostly_low().on("seconds secs timeout ttl interval"),
    G::number("milliseconds", "a number of milliseconds", 5.0, 3000.0, 1.0)
        .mostly_low()
        .on("ms millis milliseconds latency elapsed"),
    G::number("track_length", "the length of a song in milliseconds", 120_000.0, 420_000.0, 1.0)
        .on("milliseconds:track,song ms:track,song"),
    G::number("file_size", "a size in bytes", 2000.0, 9_000_000.0, 1.0)
        .mostly_low()
        .on("bytes filesize size:file,attachment,upload,asset,media,image,document,blob,byte"),
    G::number("pixels", "a size in pixels", 320.0, 1920.0, 80.0)
        .on("px pixels width:image,photo,media,video height:image,photo,media,video"),
    G::number("weight", "a weight", 0.5, 40.0, 0.1).mostly_low().on("weight kg mass lbs"),
    G::number("length", "a length", 5.0, 200.0, 0.1).on("length width height distance radius cm km miles"),
    G::number("temperature", "a temperature in Celsius", -5.0, 35.0, 0.1).on("temperature temp celsius"),
    G::number("sampling_temperature", "how freely a language model chooses words", 0.0, 1.0, 0.1)
        .on("temperature:chat,assistant,preset,prompt,agent,completion,conversation,default,model,ai,llm"),
    G::number("pages", "the pages of a book", 90.0, 720.0, 1.0).on("pages pagecount"),
    G::number("port", "a network port", 1024.0, 9999.0, 1.0).on("port"),
    G::number("http_status", "an HTTP status", 200.0, 204.0, 1.0).mostly_low().on("statuscode httpstatus responsecode"),
    G::number("numeric_id", "a number that stands for something", 1.0, 9999.0, 1.0)
        .on("id code number:account,order,invoice,reference"),
    G::number("numeric_postcode", "five digits", 10_000.0, 99_999.0, 1.0).on("zip zipcode postcode postalcode"),
];
