//! Addresses on the internet, all in the ranges and domains that are kept for examples, and files.

use crate::values::generator::{Generator as G, Pen, plain_word};
use crate::values::locale::FILE;

pub const ALL: &[G] = &[
    G::token("url", "a web address", "https://{www.|}example.{com|org|net}/{docs|blog|help|p|go}/<word>-<word>")
        .on("url uri link href referrer referer permalink canonical"),
    G::token("webhook_url", "the address of a webhook", "https://api.example.com/hooks/~~~~~~~~~~~~")
        .on("endpoint webhook callback url:webhook,callback,hook,endpoint,api,redirect uri:redirect"),
    G::token("profile_url", "the address of a person's page", "https://social.example.com/<username>")
        .tag_after("")
        .on("linkedin facebook url:linkedin,twitter,facebook,github,instagram,profile,social website:user,profile"),
    G::token("avatar_url", "the address of a person's picture", "https://example.com/avatars/<username>.png")
        .tag_after("?v=")
        .on("avatar avatarurl picture profilepicture profileimage gravatar image:user,profile photo:user,profile,employee"),
    G::token("image_url", "the address of an image", "https://example.com/images/<word>-####.jpg")
        .tag_after("?v=")
        .on("image img photo thumbnail thumb logo banner cover poster favicon src \
            url:image,img,photo,thumbnail,logo,banner,cover,icon,picture,poster,media"),
    G::token("slug", "a slug", "<title:slug>").always(),
    G::token("hostname", "a host name", "<word>-<1..20>.example.net").tag_after(".n").on("host hostname server"),
    G::token("subdomain", "a subdomain", "<company:slug>").on("subdomain namespace"),
    G::token("url_path", "the path of a web address", "/{docs|blog|products|account|help}/<word>").on("path route pathname"),
    G::token("ipv4", "an IPv4 address", "{192.0.2|198.51.100|203.0.113}.<1..254>")
        .on("ip ipaddress ipaddr ipv4 remoteaddr remoteaddress"),
    G::token("ipv6", "an IPv6 address", "2001:db8:<1..9>~~~:<1..9>~~~::<1..9>~~~").on("ipv6"),
    G::token("cidr", "a network", "10.<0..255>.<0..255>.0/24").on("cidr subnet network"),
    G::token("mac_address", "a MAC address", "02:~~:~~:~~:~~:~~").on("mac macaddress macaddr"),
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
        .tag_after(".")
        .on("filename file attachment originalname name:file,attachment,upload,media,image,photo,blob"),
    G::token("file_path", "the path of a file", "uploads/~~~~~~~~/<file_name>").tag_after(".").on(
        "filepath storagepath storagekey objectkey path:file,attachment,upload,asset,media,image,photo,document,object",
    ),
    G::code("file_extension", "a file's extension", |pen| pen.text(file_kind(pen).0)).on("ext fileextension format filetype"),
    G::code("mime_type", "a media type", |pen| pen.text(file_kind(pen).1)).on("mime mimetype contenttype mediatype"),
    G::token("image_type", "the media type of an image", "image/png|image/jpeg|image/webp").on("contenttype:image,photo,avatar mimetype:image,photo,avatar"),
    G::token("color", "a colour such as #3b82f6", "\\#~~~~~~").on("color colour hex hexcolor"),
    G::token("version", "a version number", "<1..4>.<0..12>.<0..9>").tag_after("-rc").on("version semver release"),
    G::text("cron", "a cron schedule", "{0|15|30} <0..23> * * {*|*|1|1-5}").on("cron crontab schedule cronexpression"),
];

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
