-- What sets MySQL apart: unsigned and narrow types, keys that ignore case, character sets, and rules as numbers.
CREATE TABLE `plans` (`id` tinyint unsigned NOT NULL AUTO_INCREMENT PRIMARY KEY, `name` varchar(20) NOT NULL UNIQUE);
INSERT INTO `plans` (`name`) VALUES ('Free'), ('It\'s paid');

CREATE TABLE `accounts` (
  `id` bigint unsigned NOT NULL AUTO_INCREMENT,
  `plan_id` tinyint unsigned NOT NULL,
  `email` varchar(120) NOT NULL,
  `code` char(2) NOT NULL,
  `legacy_name` varchar(40) CHARACTER SET latin1,
  `bio` tinytext,
  `is_active` tinyint(1) NOT NULL DEFAULT '1',
  `level` tinyint NOT NULL,
  `visits` mediumint unsigned NOT NULL,
  `balance` decimal(7,2) unsigned NOT NULL,
  `ratio` float,
  `size` enum('s','m','it''s l') NOT NULL,
  `flags` set('a','b'),
  `mask` bit(5),
  `token` binary(16) NOT NULL,
  `settings` json,
  `born` year,
  `place` point,
  `opens_at` time,
  `created_at` timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
  `closed_at` datetime(3) DEFAULT NULL,
  `favourite_post_id` int,
  `shout` varchar(120) GENERATED ALWAYS AS (upper(`email`)) VIRTUAL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `email` (`email`),
  UNIQUE KEY `code` (`code`),
  UNIQUE KEY `token` (`token`),
  KEY `by_level` (`level`),
  CONSTRAINT `plan` FOREIGN KEY (`plan_id`) REFERENCES `plans` (`id`),
  CONSTRAINT `closed` CHECK (`is_active` = 1 OR `closed_at` IS NOT NULL),
  CONSTRAINT `levels` CHECK (`level` BETWEEN -3 AND 3)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_unicode_ci;

CREATE TABLE `posts` (
  `id` int NOT NULL AUTO_INCREMENT PRIMARY KEY,
  `account_id` bigint unsigned NOT NULL,
  `title` varchar(200) NOT NULL,
  `slug` varchar(30) NOT NULL CHECK (`slug` REGEXP '^[a-z]{3}-\\d+$'),
  UNIQUE KEY `title` (`title`(12)),
  FOREIGN KEY (`account_id`) REFERENCES `accounts` (`id`) ON DELETE CASCADE
) DEFAULT CHARSET=utf8mb4;
ALTER TABLE `accounts` ADD CONSTRAINT `favourite` FOREIGN KEY (`favourite_post_id`) REFERENCES `posts` (`id`);

CREATE TABLE `views` (`post_id` int NOT NULL, `seen_on` date NOT NULL, FOREIGN KEY (`post_id`) REFERENCES `posts` (`id`));
