//! The facts of each locale.
//!
//! Phone numbers are from the ranges that regulators keep for fiction in the United States, Britain, Australia, Germany
//! and France. Elsewhere the subscriber's number starts with zeros.

use fake::locales::{Data, FR_FR, IT_IT, NL_NL, PT_PT};

use super::{Facts, Families, NameOrder};

pub const COUNTRIES: [Facts; 12] = [EN_US, EN_GB, EN_AU, DE, FR, ES, IT, NL, PT_BR, JA, ZH, AR];

const EN_US: Facts = Facts {
    name: "en_US",
    country: "United States",
    alpha3: "USA",
    currency: "USD",
    calling_code: "1",
    women: "Abigail Ada Aisha Alice Amanda Amara Amelia Amy Ana Andrea Angela Anna Aria Ashley Audrey Ava Bella Beth \
        Brianna Camila Carla Caroline Charlotte Chloe Claire Daisy Dana Diana Elena Eliza Ella Emily Emma Erin Eva Fatima \
        Fiona Gabriela Grace Hannah Harper Hazel Helen Imani Iris Isabel Ivy Jade Jasmine Jenna Jessica Joy Julia Karen \
        Kate Keisha Laura Layla Leah Lily Linda Lucy Madison Maria Maya Megan Mei Mia Michelle Monica Naomi Natalie Nicole \
        Nina Nora Olivia Paige Priya Rachel Rebecca Rosa Ruby Ruth Samantha Sarah Simone Sofia Stella Tara Tessa Valerie \
        Vanessa Victoria Violet Wendy Yasmin Zoe",
    men: "Aaron Adam Adrian Alan Alex Amir Andre Andrew Anthony Arjun Arthur Austin Ben Blake Brandon Brian Caleb Carlos \
        Charles Chris Cole Connor Daniel Darius David Dennis Derek Diego Dylan Edward Eli Eric Ethan Evan Felix Frank \
        Gabriel George Grant Henry Hugo Ian Isaac Ivan Jack Jacob Jamal James Jason Javier Joel John Jonah Jose Joseph \
        Julian Justin Keith Kenji Kevin Kyle Leo Liam Logan Lucas Luis Malik Marcus Mark Martin Mason Mateo Matthew \
        Michael Miles Nathan Neil Noah Oliver Omar Oscar Owen Patrick Paul Peter Ravi Robert Ryan Samuel Scott Sean Simon \
        Theo Thomas Tyler Victor Wesley William",
    families: Families::Written(
        "Adams Ahmed Ali Allen Alvarez Anderson Bailey Baker Barnes Bell Bennett Bishop Boyd Bradley Brooks Brown Bryant \
        Burke Butler Campbell Carter Castillo Chang Chavez Chen Clark Cohen Coleman Collins Cook Cooper Cox Cruz Davis \
        Diaz Dixon Douglas Duncan Dunn Edwards Ellis Evans Ferguson Fisher Fleming Flores Ford Foster Fox Freeman Garcia \
        Gardner Gibson Gomez Gonzalez Gordon Graham Gray Green Griffin Gupta Hall Hamilton Hansen Harris Hart Hayes \
        Henderson Hernandez Hill Hoffman Holmes Howard Hughes Hunt Jackson Jenkins Jensen Johnson Jones Kelly Kennedy Khan \
        Kim King Knight Kowalski Lane Larson Lawson Lee Lewis Lin Long Lopez Marshall Martinez McCarthy Mendoza Meyer \
        Miller Mitchell Moore Morales Morgan Morris Murphy Myers Nelson Nguyen Novak O'Brien Okafor Olson Ortiz Owens \
        Palmer Park Parker Patel Perez Perry Peterson Phillips Porter Powell Price Quinn Ramirez Reed Reyes Reynolds \
        Rivera Roberts Robinson Rodriguez Rogers Romero Ross Russo Sanchez Sanders Santos Schmidt Shah Shaw Silva Simmons \
        Singh Smith Snyder Spencer Stewart Stone Sullivan Tanaka Taylor Thompson Torres Tran Tucker Turner Vargas Wagner \
        Walker Wallace Walsh Wang Ward Warren Watson Weaver Webb Wells West Wheeler White Williams Wilson Wong Wood Wright \
        Young Zhang",
    ),
    name_order: NameOrder::GivenFirst,
    street: "<12..4999> {Maple|Oak|Cedar|Pine|Elm|Willow|Birch|Chestnut|Walnut|Lake|Hill|River|Park|Sunset|Highland|\
        Washington|Lincoln|Franklin|Madison|Jefferson|Main|Church|Market|Mill|Spring|Ridge|Meadow|Forest|Union|Harbor} \
        {Street|Street|Avenue|Avenue|Road|Drive|Lane|Boulevard|Court|Way}",
    address: "S, C, A P",
    cities: "
        New York; New York; NY; 100{1|2}#; (212) 555-01##; 40.754; -73.984; America/New_York
        Los Angeles; California; CA; 900{1|2|3}#; (213) 555-01##; 34.052; -118.244; America/Los_Angeles
        Chicago; Illinois; IL; 606{1|2|3}#; (312) 555-01##; 41.878; -87.660; America/Chicago
        Houston; Texas; TX; 770{1|2|3}#; (713) 555-01##; 29.760; -95.370; America/Chicago
        Phoenix; Arizona; AZ; 850{1|2|3}#; (602) 555-01##; 33.448; -112.074; America/Phoenix
        Philadelphia; Pennsylvania; PA; 191{2|3|4}#; (215) 555-01##; 39.973; -75.165; America/New_York
        San Diego; California; CA; 921{1|2}#; (619) 555-01##; 32.746; -117.131; America/Los_Angeles
        Dallas; Texas; TX; 752{1|2|3}#; (214) 555-01##; 32.777; -96.797; America/Chicago
        Austin; Texas; TX; 787{2|3|4}#; (512) 555-01##; 30.267; -97.743; America/Chicago
        San Francisco; California; CA; 941{1|2}#; (415) 555-01##; 37.765; -122.439; America/Los_Angeles
        Seattle; Washington; WA; 981{0|1}<1..9>; (206) 555-01##; 47.616; -122.312; America/Los_Angeles
        Denver; Colorado; CO; 802{1|2|3}#; (303) 555-01##; 39.739; -104.990; America/Denver
        Boston; Massachusetts; MA; 021{1|2}#; (617) 555-01##; 42.330; -71.089; America/New_York
        Nashville; Tennessee; TN; 372{0|1}<1..9>; (615) 555-01##; 36.163; -86.782; America/Chicago
        Portland; Oregon; OR; 972{1|2}#; (503) 555-01##; 45.515; -122.658; America/Los_Angeles
        Atlanta; Georgia; GA; 303{1|2}#; (404) 555-01##; 33.749; -84.388; America/New_York
        Miami; Florida; FL; 331{2|3}#; (305) 555-01##; 25.772; -80.232; America/New_York
        Minneapolis; Minnesota; MN; 554{0|1}<1..9>; (612) 555-01##; 44.978; -93.265; America/Chicago
        Columbus; Ohio; OH; 432{1|2}#; (614) 555-01##; 39.961; -82.999; America/New_York
        Charlotte; North Carolina; NC; 282{0|1}<1..9>; (704) 555-01##; 35.227; -80.843; America/New_York
        Detroit; Michigan; MI; 482{0|1}<1..9>; (313) 555-01##; 42.371; -83.076; America/Detroit
        Baltimore; Maryland; MD; 212{0|1}<1..8>; (410) 555-01##; 39.310; -76.612; America/New_York
        Salt Lake City; Utah; UT; 8410<1..9>; (801) 555-01##; 40.751; -111.891; America/Denver
        Kansas City; Missouri; MO; 641{1|2|3}#; (816) 555-01##; 39.080; -94.559; America/Chicago",
};

const EN_GB: Facts = Facts {
    name: "en_GB",
    country: "United Kingdom",
    alpha3: "GBR",
    currency: "GBP",
    calling_code: "44",
    street: "<1..180> {High|Station|Church|Victoria|Park|Mill|Queen's|King's|Albert|Manor|Grange|Windsor|Chapel|Orchard|\
        Bridge|Castle} {Street|Road|Road|Lane|Close|Crescent|Gardens|Terrace}",
    address: "S, C P",
    cities: "
        London; Greater London; LND; {N|E|SE|SW|NW}<2..9> #{AB|DP|HN|LT}; 020 7946 0###; 51.507; -0.128; Europe/London
        Manchester; Greater Manchester; MAN; M<1..4> #{AB|DP|HN|LT}; 0161 496 0###; 53.481; -2.243; Europe/London
        Birmingham; West Midlands; BIR; B<1..21> #{AB|DP|HN|LT}; 0121 496 0###; 52.486; -1.890; Europe/London
        Leeds; West Yorkshire; LDS; LS<1..17> #{AB|DP|HN|LT}; 0113 496 0###; 53.801; -1.549; Europe/London
        Bristol; Bristol; BST; BS<1..9> #{AB|DP|HN|LT}; 0117 496 0###; 51.455; -2.588; Europe/London
        Sheffield; South Yorkshire; SHF; S<1..14> #{AB|DP|HN|LT}; 0114 496 0###; 53.381; -1.470; Europe/London
        Edinburgh; Scotland; EDH; EH<1..17> #{AB|DP|HN|LT}; 0131 496 0###; 55.943; -3.188; Europe/London
        Glasgow; Scotland; GLG; G<1..5> #{AB|DP|HN|LT}; 0141 496 0###; 55.864; -4.252; Europe/London
        Cardiff; Wales; CRF; CF{10|11|14|24} #{AB|DP|HN|LT}; 029 2018 0###; 51.492; -3.179; Europe/London",
    ..EN_US
};

const EN_AU: Facts = Facts {
    name: "en_AU",
    country: "Australia",
    alpha3: "AUS",
    currency: "AUD",
    calling_code: "61",
    street: "<1..320> {George|Elizabeth|Victoria|William|King|Queen|Wattle|Banksia|Beach|Railway|Park|Short|Macquarie|\
        Flinders} {Street|Street|Road|Avenue|Parade|Crescent}",
    address: "S, C A P",
    cities: "
        Sydney; New South Wales; NSW; 20{0|1|2}#; (02) 5550 ####; -33.889; 151.199; Australia/Sydney
        Melbourne; Victoria; VIC; 300<0..8>; (03) 5550 ####; -37.804; 144.963; Australia/Melbourne
        Brisbane; Queensland; QLD; 400<0..9>; (07) 5550 ####; -27.470; 153.025; Australia/Brisbane
        Perth; Western Australia; WA; 600<0..9>; (08) 5550 ####; -31.931; 115.861; Australia/Perth
        Adelaide; South Australia; SA; 500<0..9>; (08) 7010 ####; -34.929; 138.601; Australia/Adelaide
        Canberra; Australian Capital Territory; ACT; 260<0..7>; (02) 7010 ####; -35.281; 149.130; Australia/Sydney",
    ..EN_US
};

const DE: Facts = Facts {
    name: "de_DE",
    country: "Deutschland",
    alpha3: "DEU",
    currency: "EUR",
    calling_code: "49",
    women: "Anna Birgit Carina Clara Emilia Emma Franziska Greta Hanna Heike Ida Jana Johanna Julia Katharina Laura Lea \
        Lena Leonie Lina Marie Mia Monika Nele Petra Sabine Sophie Stefanie Susanne Ursula",
    men: "Andreas Anton Ben Christian Daniel Elias Emil Felix Finn Florian Jan Jonas Jörg Jürgen Klaus Leon Lukas Markus \
        Matthias Maximilian Michael Moritz Niklas Paul Philipp Sebastian Stefan Thomas Tobias Uwe",
    families: Families::Written(
        "Bauer Beck Becker Berger Braun Fischer Frank Friedrich Fuchs Günther Hahn Hartmann Herrmann Hoffmann Huber Jung \
        Kaiser Keller Klein Koch König Köhler Krause Krüger Lange Lehmann Lorenz Meyer Möller Müller Neumann Peters \
        Richter Roth Schäfer Schmidt Schneider Scholz Schröder Schubert Schulz Schwarz Vogel Wagner Walter Weber Weiß \
        Werner Winkler Wolf Zimmermann",
    ),
    name_order: NameOrder::GivenFirst,
    street: "{Haupt|Schul|Garten|Bahnhof|Berg|Linden|Kirch|Wald|Ring|Schiller|Goethe|Mozart|Birken|Rosen|Mühlen}\
        {straße|straße|weg|allee} <1..120>",
    address: "S, P C",
    cities: "
        Berlin; Berlin; BE; 10{115|178|243|405|435|555|777|961}; 030 23125###; 52.520; 13.405; Europe/Berlin
        Hamburg; Hamburg; HH; 20{095|144|249|253|357|359}; 040 66969###; 53.571; 9.994; Europe/Berlin
        München; Bayern; BY; 80{331|333|469|538|636|799}; 089 99998###; 48.137; 11.576; Europe/Berlin
        Köln; Nordrhein-Westfalen; NW; 50{667|668|670|674|733|823}; 0221 4710###; 50.938; 6.950; Europe/Berlin
        Frankfurt am Main; Hessen; HE; 60{311|313|316|322|329|385}; 069 90009###; 50.117; 8.682; Europe/Berlin",
};

const FR: Facts = Facts {
    name: "fr_FR",
    country: "France",
    alpha3: "FRA",
    currency: "EUR",
    calling_code: "33",
    women: "Adèle Agathe Alice Amélie Anaïs Aurélie Camille Céline Charlotte Chloé Claire Élise Élodie Emma Hélène Inès \
        Isabelle Jade Jeanne Julie Juliette Léa Louise Lucie Manon Margaux Marie Mathilde Pauline Sophie",
    men: "Adrien Alexandre Antoine Arthur Baptiste Benoît Clément Émile Étienne François Gabriel Guillaume Hugo Jean \
        Jules Julien Karim Laurent Léo Louis Lucas Mathieu Maxime Nicolas Olivier Paul Pierre Raphaël Théo Thomas",
    families: Families::Listed(FR_FR::NAME_LAST_NAME),
    name_order: NameOrder::GivenFirst,
    street: "<1..140> {rue|rue|avenue|boulevard|place|allée} {Victor-Hugo|Pasteur|Jean-Jaurès|de la République|de la Gare|\
        des Lilas|du Moulin|de la Paix|des Écoles|Voltaire|Gambetta|des Tilleuls}",
    address: "S, P C",
    cities: "
        Paris; Île-de-France; IDF; 750{0<1..9>|1#}; 01 99 00 ####; 48.857; 2.352; Europe/Paris
        Lyon; Auvergne-Rhône-Alpes; ARA; 6900<1..9>; 04 65 71 ####; 45.764; 4.836; Europe/Paris
        Marseille; Provence-Alpes-Côte d'Azur; PAC; 1300<1..9>; 04 65 71 ####; 43.297; 5.400; Europe/Paris
        Toulouse; Occitanie; OCC; 31<0..5>00; 05 36 49 ####; 43.605; 1.444; Europe/Paris
        Bordeaux; Nouvelle-Aquitaine; NAQ; 33<0..3>00; 05 36 49 ####; 44.838; -0.589; Europe/Paris
        Nantes; Pays de la Loire; PDL; 44<0..3>00; 02 61 91 ####; 47.218; -1.554; Europe/Paris
        Lille; Hauts-de-France; HDF; 59{000|800}; 03 53 01 ####; 50.629; 3.057; Europe/Paris
        Strasbourg; Grand Est; GES; 67<0..2>00; 03 53 01 ####; 48.573; 7.752; Europe/Paris",
};

const ES: Facts = Facts {
    name: "es_ES",
    country: "España",
    alpha3: "ESP",
    currency: "EUR",
    calling_code: "34",
    women: "Alba Alicia Ana Beatriz Carla Carmen Claudia Cristina Daniela Elena Inés Irene Isabel Julia Laura Lucía María \
        Marta Martina Nerea Noelia Nuria Paula Pilar Raquel Rocío Sara Silvia Sofía Teresa",
    men: "Adrián Alberto Alejandro Álvaro Andrés Antonio Carlos Daniel David Diego Fernando Francisco Hugo Ignacio Iván \
        Javier Jorge José Juan Luis Manuel Marcos Mario Mateo Miguel Pablo Pedro Rafael Raúl Sergio",
    families: Families::Written(
        "Alonso Álvarez Blanco Cano Castillo Castro Delgado Díaz Domínguez Fernández García Garrido Gil Gómez González \
        Gutiérrez Hernández Iglesias Jiménez López Lozano Marín Martín Martínez Medina Molina Morales Moreno Muñoz \
        Navarro Núñez Ortega Ortiz Pérez Ramírez Ramos Rodríguez Romero Rubio Ruiz Sánchez Santos Serrano Torres Vázquez",
    ),
    name_order: NameOrder::GivenFirst,
    street: "{Calle|Calle|Avenida|Plaza|Paseo} {Mayor|Real|del Sol|de la Constitución|de Cervantes|de Goya|de la Paz|\
        del Carmen|de San Juan|de los Olivos|de Colón}, <1..120>",
    address: "S, P C",
    cities: "
        Madrid; Comunidad de Madrid; MD; 280{1|2|3}#; 910 000 ###; 40.417; -3.704; Europe/Madrid
        Barcelona; Cataluña; CT; 080{1|2|3}#; 930 000 ###; 41.404; 2.159; Europe/Madrid
        Valencia; Comunidad Valenciana; VC; 4601#; 960 000 ###; 39.470; -0.376; Europe/Madrid
        Sevilla; Andalucía; AN; 4101#; 950 000 ###; 37.389; -5.984; Europe/Madrid
        Zaragoza; Aragón; AR; 5001#; 976 000 ###; 41.649; -0.889; Europe/Madrid
        Bilbao; País Vasco; PV; 4800<1..9>; 940 000 ###; 43.263; -2.935; Europe/Madrid",
};

const IT: Facts = Facts {
    name: "it_IT",
    country: "Italia",
    alpha3: "ITA",
    currency: "EUR",
    calling_code: "39",
    women: "Alessia Alice Anna Arianna Aurora Beatrice Camilla Caterina Chiara Elena Elisa Emma Federica Francesca Gaia \
        Giorgia Giulia Ilaria Laura Lucia Maria Marta Martina Paola Roberta Sara Serena Silvia Sofia Valentina",
    men: "Alberto Alessandro Andrea Antonio Carlo Daniele Davide Edoardo Enrico Fabio Federico Filippo Francesco Gabriele \
        Giacomo Giovanni Giuseppe Leonardo Lorenzo Luca Marco Matteo Niccolò Paolo Pietro Riccardo Roberto Simone Stefano",
    families: Families::Listed(IT_IT::NAME_LAST_NAME),
    name_order: NameOrder::GivenFirst,
    street: "{Via|Via|Viale|Corso|Piazza} {Roma|Garibaldi|Mazzini|Dante|Verdi|Cavour|Marconi|della Repubblica|dei Mille|\
        San Francesco|Manzoni} <1..150>",
    address: "S, P C",
    cities: "
        Roma; Lazio; RM; 001{5|6|8}#; 06 0000 ####; 41.903; 12.496; Europe/Rome
        Milano; Lombardia; MI; 201{3|4|5}<1..9>; 02 0000 ####; 45.464; 9.190; Europe/Rome
        Napoli; Campania; NA; 801{2|3}<1..9>; 081 000 ####; 40.867; 14.248; Europe/Rome
        Torino; Piemonte; TO; 101{2|3|4}<1..9>; 011 000 ####; 45.070; 7.677; Europe/Rome
        Bologna; Emilia-Romagna; BO; 401{2|3}<1..9>; 051 000 ####; 44.495; 11.343; Europe/Rome
        Firenze; Toscana; FI; 501{2|3}<1..9>; 055 000 ####; 43.770; 11.256; Europe/Rome",
};

const NL: Facts = Facts {
    name: "nl_NL",
    country: "Nederland",
    alpha3: "NLD",
    currency: "EUR",
    calling_code: "31",
    women: "Anne Anouk Emma Esther Eva Femke Fleur Floor Ilse Iris Julia Lieke Linda Lisa Lotte Maaike Marieke Merel Noor \
        Roos Sanne Saskia Sophie Tess Yara",
    men: "Bas Bram Daan Dirk Floris Gijs Hendrik Jan Jelle Jeroen Joost Koen Lars Luuk Maarten Martijn Niels Pieter Ruben \
        Sander Sem Stijn Thijs Willem Wouter",
    families: Families::Listed(NL_NL::NAME_LAST_NAME),
    name_order: NameOrder::GivenFirst,
    street: "{Kerk|School|Molen|Dorps|Stations|Juliana|Wilhelmina|Beuken|Eiken|Linden|Haven|Tulpen}{straat|straat|weg|laan} \
        <1..180>",
    address: "S, P C",
    cities: "
        Amsterdam; Noord-Holland; NH; 10{1|5|7}<1..9> {A|B|C|D|E|G}^; 020 000 ####; 52.358; 4.894; Europe/Amsterdam
        Rotterdam; Zuid-Holland; ZH; 30{1|2|3}<1..6> {A|B|C|D|E|G}^; 010 000 ####; 51.924; 4.478; Europe/Amsterdam
        Den Haag; Zuid-Holland; ZH; 25{1|2|6}<1..6> {A|B|C|D|E|G}^; 070 000 ####; 52.071; 4.311; Europe/Amsterdam
        Utrecht; Utrecht; UT; 35{1|2|8}<1..5> {A|B|C|D|E|G}^; 030 000 ####; 52.091; 5.121; Europe/Amsterdam
        Eindhoven; Noord-Brabant; NB; 56{1|2|4}<1..6> {A|B|C|D|E|G}^; 040 000 ####; 51.442; 5.470; Europe/Amsterdam
        Groningen; Groningen; GR; 97{1|2|4}<1..7> {A|B|C|D|E|G}^; 050 000 ####; 53.219; 6.567; Europe/Amsterdam",
};

const PT_BR: Facts = Facts {
    name: "pt_BR",
    country: "Brasil",
    alpha3: "BRA",
    currency: "BRL",
    calling_code: "55",
    women: "Adriana Alice Aline Amanda Ana Beatriz Bruna Camila Carolina Cecília Fernanda Gabriela Helena Isabela Juliana \
        Júlia Larissa Laura Letícia Luana Luíza Manuela Márcia Maria Mariana Patrícia Rafaela Renata Sofia Vitória",
    men: "André Antônio Arthur Bernardo Bruno Caio Carlos Daniel Davi Eduardo Felipe Gabriel Guilherme Gustavo Heitor \
        Henrique João José Leonardo Lucas Luiz Marcelo Matheus Miguel Paulo Pedro Rafael Rodrigo Thiago Vinícius",
    families: Families::Listed(PT_PT::NAME_LAST_NAME),
    name_order: NameOrder::GivenFirst,
    street: "{Rua|Rua|Avenida|Travessa|Alameda} {das Flores|São João|Sete de Setembro|Tiradentes|Santos Dumont|da Paz|\
        das Palmeiras|Rui Barbosa|XV de Novembro|Dom Pedro II}, <10..2500>",
    address: "S, C - A, P",
    cities: "
        São Paulo; São Paulo; SP; 0<1..5>###-0#0; (11) 0000-####; -23.551; -46.633; America/Sao_Paulo
        Rio de Janeiro; Rio de Janeiro; RJ; 2<0..2>##0-0#0; (21) 0000-####; -22.917; -43.233; America/Sao_Paulo
        Belo Horizonte; Minas Gerais; MG; 30##0-0#0; (31) 0000-####; -19.917; -43.935; America/Sao_Paulo
        Salvador; Bahia; BA; 40##0-0#0; (71) 0000-####; -12.968; -38.472; America/Bahia
        Curitiba; Paraná; PR; 80##0-0#0; (41) 0000-####; -25.428; -49.273; America/Sao_Paulo
        Recife; Pernambuco; PE; 50##0-0#0; (81) 0000-####; -8.052; -34.917; America/Recife
        Porto Alegre; Rio Grande do Sul; RS; 90##0-0#0; (51) 0000-####; -30.045; -51.188; America/Sao_Paulo",
};

const JA: Facts = Facts {
    name: "ja_JP",
    country: "日本",
    alpha3: "JPN",
    currency: "JPY",
    calling_code: "81",
    women: "陽菜/Hina 結衣/Yui 美咲/Misaki さくら/Sakura 葵/Aoi 凛/Rin 愛/Ai 七海/Nanami 彩/Aya 恵/Megumi 裕子/Yuko \
        真由美/Mayumi 智子/Tomoko 舞/Mai 千尋/Chihiro 遥/Haruka 美穂/Miho 香織/Kaori 直美/Naomi 芽依/Mei 莉子/Riko \
        明日香/Asuka 優花/Yuka 紬/Tsumugi",
    men: "蓮/Ren 大翔/Hiroto 翔太/Shota 悠真/Yuma 湊/Minato 健太/Kenta 拓也/Takuya 大輔/Daisuke 誠/Makoto 直樹/Naoki \
        浩/Hiroshi 隆/Takashi 亮/Ryo 達也/Tatsuya 和也/Kazuya 陸/Riku 颯太/Sota 樹/Itsuki 健一/Kenichi 修/Osamu \
        海斗/Kaito 雄大/Yudai 学/Manabu 剛/Tsuyoshi",
    families: Families::Written(
        "佐藤/Sato 鈴木/Suzuki 高橋/Takahashi 田中/Tanaka 伊藤/Ito 渡辺/Watanabe 山本/Yamamoto 中村/Nakamura \
        小林/Kobayashi 加藤/Kato 吉田/Yoshida 山田/Yamada 佐々木/Sasaki 山口/Yamaguchi 松本/Matsumoto 井上/Inoue \
        木村/Kimura 林/Hayashi 斎藤/Saito 清水/Shimizu 山崎/Yamazaki 森/Mori 池田/Ikeda 橋本/Hashimoto 阿部/Abe \
        石川/Ishikawa 山下/Yamashita 中島/Nakajima 石井/Ishii 小川/Ogawa 前田/Maeda 岡田/Okada 長谷川/Hasegawa 藤田/Fujita",
    ),
    name_order: NameOrder::FamilyFirst(" "),
    street: "{本町|栄町|緑町|桜木町|旭町|若葉|幸町|東町|南町|松原|青葉台}<1..6>丁目<1..24>-<1..18>",
    address: "〒P RCS",
    cities: "
        新宿区/Shinjuku; 東京都; 13; 160-00{0|1}<1..8>; 03-0000-####; 35.694; 139.703; Asia/Tokyo
        世田谷区/Setagaya; 東京都; 13; 154-00{0|1}<1..5>; 03-0000-####; 35.646; 139.653; Asia/Tokyo
        横浜市/Yokohama; 神奈川県; 14; 231-00{1|2}<1..7>; 045-000-####; 35.444; 139.608; Asia/Tokyo
        大阪市/Osaka; 大阪府; 27; 530-00{1|2}<1..7>; 06-0000-####; 34.694; 135.502; Asia/Tokyo
        名古屋市/Nagoya; 愛知県; 23; 460-000<1..8>; 052-000-####; 35.181; 136.906; Asia/Tokyo
        札幌市/Sapporo; 北海道; 01; 060-000<1..9>; 011-000-####; 43.062; 141.354; Asia/Tokyo
        福岡市/Fukuoka; 福岡県; 40; 810-000<1..5>; 092-000-####; 33.570; 130.402; Asia/Tokyo
        京都市/Kyoto; 京都府; 26; 604-00{1|2}<1..5>; 075-000-####; 35.012; 135.768; Asia/Tokyo",
};

const ZH: Facts = Facts {
    name: "zh_CN",
    country: "中国",
    alpha3: "CHN",
    currency: "CNY",
    calling_code: "86",
    women: "芳/Fang 娜/Na 敏/Min 静/Jing 丽/Li 艳/Yan 娟/Juan 婷/Ting 雪/Xue 慧/Hui 欣怡/Xinyi 梓涵/Zihan 诗涵/Shihan \
        雨桐/Yutong 佳琪/Jiaqi 秀英/Xiuying 晓梅/Xiaomei 思雨/Siyu 若曦/Ruoxi 美玲/Meiling",
    men: "伟/Wei 强/Qiang 磊/Lei 军/Jun 洋/Yang 勇/Yong 杰/Jie 涛/Tao 明/Ming 超/Chao 浩然/Haoran 子轩/Zixuan 宇航/Yuhang \
        俊杰/Junjie 志强/Zhiqiang 建华/Jianhua 文博/Wenbo 天宇/Tianyu 家豪/Jiahao 鹏/Peng",
    families: Families::Written(
        "王/Wang 李/Li 张/Zhang 刘/Liu 陈/Chen 杨/Yang 黄/Huang 赵/Zhao 吴/Wu 周/Zhou 徐/Xu 孙/Sun 马/Ma 朱/Zhu 胡/Hu \
        郭/Guo 何/He 林/Lin 高/Gao 罗/Luo 郑/Zheng 梁/Liang 谢/Xie 宋/Song 唐/Tang 韩/Han 冯/Feng 邓/Deng 曹/Cao 彭/Peng",
    ),
    name_order: NameOrder::FamilyFirst(""),
    street: "{人民|解放|中山|建设|和平|文化|新华|长江|青年|朝阳|花园}{路|路|街|大道}<1..480>号",
    address: "CS P",
    cities: "
        北京市/Beijing; 北京市; BJ; 1000##; 010-0000-####; 39.904; 116.407; Asia/Shanghai
        上海市/Shanghai; 上海市; SH; 2000##; 021-0000-####; 31.230; 121.464; Asia/Shanghai
        广州市/Guangzhou; 广东省; GD; 5100#0; 020-0000-####; 23.139; 113.264; Asia/Shanghai
        深圳市/Shenzhen; 广东省; GD; 5180##; 0755-0000-####; 22.563; 114.058; Asia/Shanghai
        成都市/Chengdu; 四川省; SC; 6100##; 028-0000-####; 30.657; 104.066; Asia/Shanghai
        杭州市/Hangzhou; 浙江省; ZJ; 3100##; 0571-0000-####; 30.284; 120.155; Asia/Shanghai
        武汉市/Wuhan; 湖北省; HB; 4300##; 027-0000-####; 30.603; 114.275; Asia/Shanghai",
};

const AR: Facts = Facts {
    name: "ar_SA",
    country: "المملكة العربية السعودية",
    alpha3: "SAU",
    currency: "SAR",
    calling_code: "966",
    women: "فاطمة/Fatima نورة/Noura سارة/Sara مريم/Maryam عائشة/Aisha ريم/Reem هند/Hind ليلى/Layla أمل/Amal منى/Mona \
        هدى/Huda لمى/Lama دانة/Dana جود/Joud شهد/Shahad لينا/Lina أسماء/Asma رنا/Rana سلمى/Salma غادة/Ghada",
    men: "محمد/Mohammed أحمد/Ahmed عبدالله/Abdullah خالد/Khalid فهد/Fahad سعود/Saud فيصل/Faisal عمر/Omar علي/Ali \
        يوسف/Yousef إبراهيم/Ibrahim سلطان/Sultan ناصر/Nasser تركي/Turki ماجد/Majed بندر/Bandar صالح/Saleh وليد/Waleed \
        طارق/Tariq حسن/Hassan",
    families: Families::Written(
        "العتيبي/Alotaibi القحطاني/Alqahtani الغامدي/Alghamdi الحربي/Alharbi الزهراني/Alzahrani الدوسري/Aldosari \
        الشمري/Alshammari المطيري/Almutairi العنزي/Alanazi الشهري/Alshehri السبيعي/Alsubaie المالكي/Almalki \
        الجهني/Aljohani العمري/Alamri التميمي/Altamimi الخالدي/Alkhaldi السلمي/Alsulami الرشيدي/Alrashidi \
        البلوي/Albalawi الأحمدي/Alahmadi العسيري/Alasiri اليامي/Alyami الحارثي/Alharthi الثقفي/Althaqafi",
    ),
    name_order: NameOrder::GivenFirst,
    street: "<2000..8999> {شارع|شارع|طريق} {الملك فهد|الملك عبدالعزيز|الأمير سلطان|التحلية|الجامعة|النخيل|السلام|الروضة|\
        المطار|الأندلس}",
    address: "S، C P",
    cities: "
        الرياض/Riyadh; منطقة الرياض; 01; 12<2..8>##; 011 000 ####; 24.714; 46.675; Asia/Riyadh
        جدة/Jeddah; منطقة مكة المكرمة; 02; 23<2..7>##; 012 000 ####; 21.543; 39.198; Asia/Riyadh
        مكة المكرمة/Makkah; منطقة مكة المكرمة; 02; 24<2..3>##; 012 000 ####; 21.389; 39.858; Asia/Riyadh
        المدينة المنورة/Madinah; منطقة المدينة المنورة; 03; 423##; 014 000 ####; 24.468; 39.611; Asia/Riyadh
        الدمام/Dammam; المنطقة الشرقية; 04; 322##; 013 000 ####; 26.411; 50.089; Asia/Riyadh
        أبها/Abha; منطقة عسير; 14; 625##; 017 000 ####; 18.217; 42.505; Asia/Riyadh",
};
