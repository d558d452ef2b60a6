//! Addresses on the internet, all in the ranges and domains that are kept for examples, and files.

use crate::values::generator::{Generator as G, Pen, plain_word};
use crate::values::locale::FILE;
use crate::values::spelling::{HEX, push_number};

/// The octets from 100 to 254, which keep addresses apart even where a rule takes the dots away.
const OCTETS: u64 = 155;

pub const ALL: &[G] = &[
    G::token("url", "a web address", "https://{www.|}example.{com|org|net}/{docs|blog|help|p|go}/<word>-<word>")
        .on("url uri link href referrer referer permalink canonical"),
    G::token("webhook_url", "the address of a webhook", "https://api.example.com/hooks/~~~~~~~~~~~~")
        .on("endpoint webhook callback url:webhook,callback,hook,endpoint,api,redirect uri:redirect"),
    G::token("profile_url", "the address of a person's page", "https://social.example.com/<username>")
        .tag_after("")
        .on("linkedin facebook url:linkedin,twitter,facebook,github,instagram,profile,social website:user,profile"),
    G::token("company_page", "the address of a company's page", "https://social.example.com/company/<company:slug>")
        .tag_after("-")
        .on("linkedin:company,organization linkedinurl:company,organization"),
    G::token("avatar_url", "the address of a person's picture", "https://example.com/avatars/<username>.png")
        .tag_after("?v=")
        .on("avatar avatarurl picture profilepicture profileimage gravatar image:user,profile photo:user,profile,employee"),
    G::token("image_url", "the address of an image", "https://example.com/images/<word>-####.jpg")
        .tag_after("?v=")
        .on("image img photo thumbnail thumb logo banner cover poster favicon src \
            url:image,img,photo,thumbnail,logo,banner,cover,icon,picture,poster,media"),
    G::token("slug", "a slug", "<title:slug>").always(),
    G::token("hostname", "a host name", "<word>-<1..20>.example.net").tag_before_dot().on("host hostname server"),
    G::token("subdomain", "a subdomain", "<company:slug>").on("subdomain namespace"),
    G::token("url_path", "the path of a web address", "/{docs|blog|products|account|help}/<word>").on("path route pathname"),
    G::code("ipv4", "an IPv4 address", ipv4)
        .serial(OCTETS.pow(3), 14)
        .on("ip ipaddress ipaddr ipv4 remoteaddr remoteaddress"),
    G::code("ipv6", "an IPv6 address", ipv6).serial(1 << 45, 24).on("ipv6"),
    G::code("cidr", "a network", cidr).serial(OCTETS.pow(2), 15).on("cidr subnet network"),
    G::code("mac_address", "a MAC address", mac_address).serial(1 << 40, 17).on("mac macaddress macaddr"),
    G::text(
        "user_agent",
        "a browser's user agent",
        "Mozilla/5.0 ({Windows NT 10.0; Win64; x64|Macintosh; Intel Mac OS X 10_15_7|X11; Linux x86_64}) \
        AppleWebKit/537.36 (KHTML, like Gecko) Chrome/<120..140>.0.0.0 Safari/537.36",
    )
    .on("useragent ua"),
    G::token("http_method", "an HTTP method", "GET|GET|GET|POST|POST|PUT|PATCH|DELETE")
        .on("httpmethod method:request,http,log,webhook"),
    G::code("file_name", "the name of a file", file_name)
        .always()
        .tag_before_dot()
        .on("filename file attachment originalname name:file,attachment,upload,media,image,photo,blob"),
    G::token("file_path", "the path of a file", "uploads/%%%%%%%%/<file_name>").serial(100_000_000, 48).on(
        "filepath storagepath storagekey objectkey path:file,attachment,upload,asset,media,document,object",
    ),
    G::token("image_path", "the path of an image", "images/%%%%%%%%/<word>.{jpg|png}")
        .serial(100_000_000, 40)
        .on("path:image,photo,avatar,picture,logo,thumbnail,cover"),
    G::code("file_extension", "a file's extension", |pen| pen.text(file_kind(pen).0)).on("ext fileextension format filetype"),
    G::code("mime_type", "a media type", |pen| pen.text(file_kind(pen).1)).on("mime mimetype contenttype mediatype"),
    G::token("image_type", "the media type of an image", "image/png|image/jpeg|image/webp").on("contenttype:image,photo,avatar mimetype:image,photo,avatar"),
    G::code("color", "a colour such as #3b82f6", color).serial(1 << 24, 7).on("color colour hex hexcolor"),
    G::token("version", "a version number", "<1..4>.<0..12>.<0..9>").tag_after("-rc").on("version semver release"),
    G::text("cron", "a cron schedule", "{0|15|30} <0..23> * * {*|*|1|1-5}").on("cron crontab schedule cronexpression"),
];

/// The ranges for examples are too small for a unique column, which gets private addresses.
fn ipv4(pen: &mut Pen<'_>) {
    if pen.tag.is_some() {
        return private_octets(pen, 3);
    }
    let network = *pen.draw.pick(&["192.0.2.", "198.51.100.", "203.0.113."]);
    pen.text(network);
    push_number(pen.out, 1 + pen.draw.below(254));
}

fn cidr(pen: &mut Pen<'_>) {
    private_octets(pen, 2);
    pen.text(".0/24");
}

fn private_octets(pen: &mut Pen<'_>, count: u32) {
    let serial = pen.serial(OCTETS.pow(count));
    pen.text("10");
    for place in 0..count {
        pen.text(".");
        push_number(pen.out, 100 + serial / OCTETS.pow(place) % OCTETS);
    }
}

fn ipv6(pen: &mut Pen<'_>) {
    let serial = pen.serial(1 << 45);
    // With its top bit set, no group has leading zeros.
    let [a, b, c] = [30, 15, 0].map(|shift| (serial >> shift) & 0x7fff | 0x8000);
    pen.text(&format!("2001:db8:{a:x}:{b:x}::{c:x}"));
}

fn mac_address(pen: &mut Pen<'_>) {
    let [.., a, b, c, d, e] = pen.serial(1 << 40).to_be_bytes();
    pen.text(&format!("02:{a:02x}:{b:02x}:{c:02x}:{d:02x}:{e:02x}"));
}

fn color(pen: &mut Pen<'_>) {
    pen.text("#");
    pen.token(HEX, 6, 6);
}

/// The extension and media type of the row's file.
fn file_kind(pen: &Pen<'_>) -> (&'static str, &'static str) {
    const KINDS: [(&str, &str); 6] = [
        ("pdf", "application/pdf"),
        ("png", "image/png"),
        ("jpg", "image/jpeg"),
        ("webp", "image/webp"),
        ("csv", "text/csv"),
        ("txt", "text/plain"),
    ];
    *pen.persona.fork(FILE).pick(&KINDS)
}

fn file_name(pen: &mut Pen<'_>) {
    let mut file = pen.persona.fork(FILE).fork(FILE + 1);
    let purpose = *file.pick(&["report", "notes", "draft", "scan", "overview", "plan", "summary", "sketch"]);
    for part in [plain_word(&mut file), "-", purpose, ".", file_kind(pen).0] {
        pen.text(part);
    }
}
