-- Format 2, as it was first released. Change it only through a migration in schema.py.
-- Prices and sums of money are exact decimals, as text. Times are nanoseconds since 1970, in business time.

CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE market (
    batch INTEGER NOT NULL,
    time_ns INTEGER NOT NULL,
    day TEXT NOT NULL,
    clock_ns INTEGER NOT NULL,
    clock_offset_ns INTEGER NOT NULL,
    clock_skipped_ns INTEGER NOT NULL,
    last_rank INTEGER NOT NULL,
    last_order_id INTEGER NOT NULL,
    last_exec_id INTEGER NOT NULL,
    last_trade_id INTEGER NOT NULL,
    last_reject_id INTEGER NOT NULL,
    last_announcement_id INTEGER NOT NULL,
    last_mass_cancel_id INTEGER NOT NULL,
    last_workflow_id INTEGER NOT NULL,
    last_instrument_id INTEGER NOT NULL,
    last_rolled_instrument_id INTEGER NOT NULL,
    last_booked_trade_id INTEGER NOT NULL
);

CREATE TABLE sessions (
    id INTEGER PRIMARY KEY,
    comp_id TEXT NOT NULL,
    firm TEXT NOT NULL,
    trader TEXT NOT NULL,
    dialect TEXT NOT NULL,
    is_guest INTEGER NOT NULL
);

CREATE TABLE releases (
    session_id INTEGER PRIMARY KEY,
    name TEXT NOT NULL
);

CREATE TABLE sequences (
    comp_id TEXT PRIMARY KEY,
    session_id INTEGER NOT NULL,
    next_inbound INTEGER NOT NULL,
    next_outbound INTEGER NOT NULL,
    resets INTEGER NOT NULL
) WITHOUT ROWID;

CREATE TABLE sent (
    comp_id TEXT NOT NULL,
    resets INTEGER NOT NULL,
    first_seq_num INTEGER NOT NULL,
    last_seq_num INTEGER NOT NULL,
    next_inbound INTEGER NOT NULL,
    frames BLOB NOT NULL
);
CREATE INDEX sent_by_seq_num ON sent (comp_id, resets, last_seq_num);

-- In real time.
CREATE TABLE daily_resets (
    comp_id TEXT PRIMARY KEY,
    counting_since_ns INTEGER NOT NULL
) WITHOUT ROWID;

-- In real time.
CREATE TABLE operator_resets (
    comp_id TEXT PRIMARY KEY,
    time_ns INTEGER NOT NULL
) WITHOUT ROWID;

CREATE TABLE logon_routing (
    comp_id TEXT PRIMARY KEY,
    fields TEXT NOT NULL
) WITHOUT ROWID;

CREATE TABLE routing (
    comp_id TEXT NOT NULL,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    fields TEXT NOT NULL,
    day TEXT NOT NULL,
    PRIMARY KEY (comp_id, kind, name)
) WITHOUT ROWID;

CREATE TABLE products (
    symbol TEXT NOT NULL UNIQUE,
    is_listed INTEGER NOT NULL,
    kind TEXT NOT NULL,
    asset_class TEXT NOT NULL,
    multiplier INTEGER NOT NULL,
    matches_synthetically INTEGER NOT NULL,
    schedule TEXT NOT NULL,
    off_book_hours TEXT,
    phase TEXT NOT NULL,
    is_halted INTEGER NOT NULL,
    off_book_period TEXT NOT NULL,
    days_ended INTEGER NOT NULL,
    day_ended_on TEXT,
    remembers_from_day INTEGER NOT NULL,
    trading_ended TEXT NOT NULL,
    fast_market_changes TEXT NOT NULL
);

CREATE TABLE instruments (
    id INTEGER PRIMARY KEY,
    symbol TEXT NOT NULL,
    expiry TEXT NOT NULL,
    put_call TEXT,
    strike TEXT,
    first_settlement TEXT,
    strategy TEXT,
    strategy_name TEXT NOT NULL,
    legs TEXT NOT NULL,
    has_id_from_settings INTEGER NOT NULL
);

CREATE TABLE books (
    instrument_id INTEGER NOT NULL UNIQUE,
    phase TEXT NOT NULL,
    is_expired INTEGER NOT NULL,
    last_price TEXT,
    last_quantity INTEGER NOT NULL,
    traded_today INTEGER NOT NULL,
    settlement TEXT,
    is_settled INTEGER NOT NULL,
    previous_settlement TEXT,
    settled_days TEXT NOT NULL DEFAULT '[]',
    contract_price TEXT,
    auction_price TEXT,
    auction_ends_ns INTEGER,
    recent_lows TEXT NOT NULL,
    recent_highs TEXT NOT NULL,
    recent_after_trade_id INTEGER NOT NULL DEFAULT 0
);

CREATE TABLE terms (
    id INTEGER PRIMARY KEY,
    type TEXT NOT NULL,
    stop_price TEXT,
    validity TEXT NOT NULL,
    good_till TEXT,
    auction_only TEXT,
    is_book_or_cancel INTEGER NOT NULL,
    is_persistent INTEGER NOT NULL,
    self_match_id TEXT,
    self_match_instruction TEXT,
    self_match_scope TEXT,
    capacity TEXT NOT NULL,
    position_effect TEXT NOT NULL,
    trader TEXT,
    client TEXT,
    contra_firm TEXT,
    account TEXT,
    cross_id TEXT,
    price_check TEXT,
    take_up_firm TEXT,
    leg_effects TEXT NOT NULL DEFAULT '[]',
    echo TEXT NOT NULL
);

CREATE TABLE orders (
    id INTEGER PRIMARY KEY,
    state TEXT NOT NULL,
    session_id INTEGER NOT NULL,
    cl_ord_id TEXT NOT NULL,
    instrument_id INTEGER NOT NULL,
    is_quote INTEGER NOT NULL,
    side TEXT NOT NULL,
    quantity INTEGER NOT NULL,
    price TEXT,
    terms_id INTEGER NOT NULL,
    open INTEGER NOT NULL,
    filled INTEGER NOT NULL,
    filled_value TEXT NOT NULL,
    rank INTEGER NOT NULL,
    arrival INTEGER NOT NULL,
    ended_day INTEGER NOT NULL
);

CREATE TABLE cl_ord_ids (
    session_id INTEGER NOT NULL,
    cl_ord_id TEXT NOT NULL,
    order_id INTEGER NOT NULL,
    PRIMARY KEY (session_id, cl_ord_id)
) WITHOUT ROWID;

CREATE TABLE trades (
    id INTEGER PRIMARY KEY,
    day TEXT NOT NULL,
    time_ns INTEGER NOT NULL,
    instrument_id INTEGER NOT NULL,
    price TEXT NOT NULL,
    quantity INTEGER NOT NULL,
    kind TEXT NOT NULL,
    phase TEXT NOT NULL,
    is_price_forming INTEGER NOT NULL,
    incoming_order_id INTEGER NOT NULL,
    leg_prices TEXT NOT NULL,
    off_book_type TEXT,
    revises_trade_id INTEGER
);

CREATE TABLE trade_parts (
    trade_id INTEGER NOT NULL,
    place INTEGER NOT NULL,
    session_id INTEGER NOT NULL,
    exec_id INTEGER NOT NULL,
    side TEXT NOT NULL,
    quantity INTEGER NOT NULL,
    leg INTEGER NOT NULL,
    order_id INTEGER NOT NULL,
    cl_ord_id TEXT NOT NULL,
    order_side TEXT NOT NULL,
    order_quantity INTEGER NOT NULL,
    order_price TEXT,
    terms_id INTEGER NOT NULL,
    is_quote INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (trade_id, place)
) WITHOUT ROWID;

CREATE TABLE violations (
    time_ns INTEGER NOT NULL,
    firm TEXT NOT NULL,
    instrument_id INTEGER NOT NULL,
    reference TEXT NOT NULL,
    code TEXT NOT NULL,
    clause TEXT,
    sentence TEXT NOT NULL
);

CREATE TABLE positions (
    firm TEXT NOT NULL,
    capacity TEXT NOT NULL,
    client TEXT NOT NULL,
    instrument_id INTEGER NOT NULL,
    long INTEGER NOT NULL,
    short INTEGER NOT NULL,
    premium TEXT NOT NULL,
    PRIMARY KEY (firm, capacity, client, instrument_id)
) WITHOUT ROWID;

CREATE TABLE bookings (
    trade_id INTEGER NOT NULL,
    place INTEGER NOT NULL,
    exec_id TEXT NOT NULL,
    later_exec_ids TEXT NOT NULL,
    day TEXT NOT NULL,
    firm TEXT NOT NULL,
    capacity TEXT NOT NULL,
    client TEXT NOT NULL,
    instrument_id INTEGER NOT NULL,
    side TEXT NOT NULL,
    quantity INTEGER NOT NULL,
    price TEXT NOT NULL,
    position_effect TEXT NOT NULL,
    closed INTEGER NOT NULL,
    is_from_quote INTEGER NOT NULL,
    is_off_book INTEGER NOT NULL,
    comp_id TEXT NOT NULL,
    order_id INTEGER NOT NULL,
    cl_ord_id TEXT NOT NULL,
    part_side TEXT NOT NULL,
    PRIMARY KEY (trade_id, place)
) WITHOUT ROWID;

CREATE TABLE timers (
    rank INTEGER PRIMARY KEY,
    due_ns INTEGER NOT NULL,
    kind TEXT NOT NULL,
    subject TEXT NOT NULL
);

CREATE TABLE workflows (
    kind TEXT NOT NULL,
    key TEXT NOT NULL,
    data TEXT NOT NULL,
    UNIQUE (kind, key)
);

CREATE VIEW next_numbers AS
SELECT
    sequences.comp_id,
    sequences.session_id,
    sequences.resets,
    coalesce(sent.next_inbound, sequences.next_inbound) AS next_inbound,
    coalesce(sent.last_seq_num + 1, sequences.next_outbound) AS next_outbound
FROM sequences
LEFT JOIN sent ON sent.rowid = (
    SELECT rowid FROM sent
    WHERE comp_id = sequences.comp_id AND resets = sequences.resets AND last_seq_num >= sequences.next_outbound
    ORDER BY last_seq_num DESC
    LIMIT 1
);

CREATE VIEW fills AS
SELECT
    trades.id AS trade_id,
    trades.day,
    strftime('%Y-%m-%dT%H:%M:%S', trades.time_ns / 1000000000, 'unixepoch')
        || printf('.%03dZ', trades.time_ns / 1000000 % 1000) AS time,
    instruments.symbol,
    trades.instrument_id,
    trades.kind,
    sessions.firm,
    sessions.comp_id,
    trade_parts.side,
    trade_parts.quantity,
    trades.price,
    trade_parts.order_id,
    trade_parts.cl_ord_id,
    trade_parts.exec_id
FROM trades
JOIN trade_parts ON trade_parts.trade_id = trades.id
JOIN sessions ON sessions.id = trade_parts.session_id
JOIN instruments ON instruments.id = trades.instrument_id;
