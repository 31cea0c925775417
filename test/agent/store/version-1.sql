-- A store as version 1 wrote it. Never edit this: every later version must open it.
PRAGMA application_id = 1111577678;
PRAGMA user_version = 1;
CREATE TABLE facts (name TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;
CREATE TABLE observations (
  id TEXT NOT NULL UNIQUE, enter REAL NOT NULL, leave REAL NOT NULL, identity TEXT NOT NULL,
  final INTEGER NOT NULL, previous_camera TEXT, previous TEXT, successor_camera TEXT, successor TEXT,
  motion TEXT NOT NULL, descriptor TEXT, appearance BLOB, histograms BLOB
);
CREATE INDEX observations_by_age ON observations (final, leave);
CREATE TABLE outbox (serial INTEGER PRIMARY KEY AUTOINCREMENT, leave REAL NOT NULL, json TEXT NOT NULL);
INSERT INTO facts VALUES
  ('owner', '{"site":"street","camera":"west","file":null}'),
  ('incarnation', '60000000000'),
  ('learnt', '{"version":1}'),
  ('position', '{"seconds":12.5,"ended":false,"nextObservationNumber":8}');
INSERT INTO observations VALUES
  ('west-7', 1.5, 4, 'east-2', 1, 'east', 'east-2', 'centre', 'centre-9', '{"enterBox":[0,0.5,0.25,0.5]}',
   'stripes', x'0000803f00000040', NULL);
INSERT INTO outbox VALUES (3, 4, '{"observation":"west-7"}');
