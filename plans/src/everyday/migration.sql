-- The everyday tables as an application's own migration would make them, in PostgreSQL's types.
CREATE TABLE teams (id BIGINT PRIMARY KEY, name VARCHAR(40) NOT NULL UNIQUE, region VARCHAR(40) NOT NULL);
CREATE TABLE accounts (
    id BIGINT PRIMARY KEY,
    email VARCHAR(80) NOT NULL UNIQUE,
    name VARCHAR(40) NOT NULL,
    status VARCHAR(20) NOT NULL,
    views INTEGER NOT NULL,
    score DOUBLE PRECISION,
    balance DECIMAL(12, 2) NOT NULL,
    created_at TIMESTAMP NOT NULL,
    seen_at TIMESTAMP,
    born DATE NOT NULL,
    token UUID NOT NULL UNIQUE,
    staff BOOLEAN NOT NULL,
    city VARCHAR(40) NOT NULL,
    zip INTEGER NOT NULL,
    bio TEXT NOT NULL,
    team_id BIGINT REFERENCES teams (id),
    manager_id BIGINT REFERENCES accounts (id)
);
CREATE INDEX accounts_team ON accounts (team_id);
CREATE INDEX accounts_manager ON accounts (manager_id);

CREATE TABLE profiles (id BIGINT PRIMARY KEY, account_id BIGINT NOT NULL UNIQUE REFERENCES accounts (id));
CREATE TABLE profiles_settings (
    profile_id BIGINT NOT NULL REFERENCES profiles (id),
    setting VARCHAR(40) NOT NULL,
    choice VARCHAR(40) NOT NULL,
    PRIMARY KEY (profile_id, setting)
);
CREATE TABLE profiles_links (
    profile_id BIGINT NOT NULL REFERENCES profiles (id),
    place INTEGER NOT NULL,
    url VARCHAR(80) NOT NULL,
    PRIMARY KEY (profile_id, place)
);

CREATE TABLE posts (
    id BIGINT PRIMARY KEY,
    author_id BIGINT NOT NULL REFERENCES accounts (id),
    title VARCHAR(80) NOT NULL,
    words INTEGER NOT NULL
);
CREATE TABLE posts_tags (post_id BIGINT NOT NULL REFERENCES posts (id), tag VARCHAR(40) NOT NULL);
CREATE INDEX posts_tags_post ON posts_tags (post_id);
CREATE TABLE labels (id BIGINT PRIMARY KEY, name VARCHAR(40) NOT NULL UNIQUE);
CREATE TABLE posts_labels (
    post_id BIGINT NOT NULL REFERENCES posts (id),
    label_id BIGINT NOT NULL REFERENCES labels (id),
    PRIMARY KEY (post_id, label_id)
);
CREATE INDEX posts_labels_label ON posts_labels (label_id);

CREATE TABLE seats (hall INTEGER NOT NULL, place INTEGER NOT NULL, price INTEGER NOT NULL, PRIMARY KEY (hall, place));

CREATE TABLE card_payments (
    id BIGINT PRIMARY KEY,
    amount BIGINT NOT NULL,
    payer_id BIGINT NOT NULL REFERENCES accounts (id),
    card VARCHAR(40) NOT NULL
);
CREATE INDEX card_payments_payer ON card_payments (payer_id);
CREATE TABLE bank_payments (
    id BIGINT PRIMARY KEY,
    amount BIGINT NOT NULL,
    payer_id BIGINT NOT NULL REFERENCES accounts (id),
    iban VARCHAR(40) NOT NULL
);
CREATE INDEX bank_payments_payer ON bank_payments (payer_id);
CREATE TABLE receipts (id BIGINT PRIMARY KEY, payment_id BIGINT NOT NULL);
CREATE INDEX receipts_payment ON receipts (payment_id);

CREATE TABLE documents (id BIGINT PRIMARY KEY, pages INTEGER NOT NULL);
CREATE TABLE memos (id BIGINT PRIMARY KEY REFERENCES documents (id), topic VARCHAR(40) NOT NULL);
CREATE TABLE contracts (id BIGINT PRIMARY KEY REFERENCES documents (id), party VARCHAR(40) NOT NULL);

CREATE TABLE vehicles (
    id BIGINT PRIMARY KEY,
    dtype VARCHAR(31) NOT NULL,
    mileage INTEGER NOT NULL,
    doors INTEGER,
    axles INTEGER
);

CREATE INDEX accounts_name ON accounts (name);
CREATE INDEX accounts_status ON accounts (status);
CREATE INDEX accounts_views ON accounts (views);
CREATE INDEX accounts_score ON accounts (score, id);
CREATE INDEX accounts_balance ON accounts (balance);
CREATE INDEX accounts_created_at ON accounts (created_at);
CREATE INDEX accounts_seen_at ON accounts (seen_at);
CREATE INDEX accounts_born ON accounts (born);
CREATE INDEX accounts_staff ON accounts (staff);
CREATE INDEX accounts_city_zip ON accounts (city, zip);
CREATE INDEX posts_author_id_words ON posts (author_id, words);
CREATE INDEX posts_tags_tag ON posts_tags (tag);
CREATE INDEX card_payments_amount ON card_payments (amount);
CREATE INDEX bank_payments_amount ON bank_payments (amount);
CREATE INDEX documents_pages ON documents (pages);
CREATE INDEX vehicles_mileage ON vehicles (mileage);
