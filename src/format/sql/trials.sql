DECLARE
  trial record;
  refused_by text;
BEGIN
  FOR trial IN SELECT * FROM (VALUES
:trials
  ) AS trials (subject, rule, code, name, statements) LOOP
    BEGIN
      -- Foreign keys are not checked on a replica.
      IF trial.code = '23503' AND current_setting('session_replication_role') = 'replica' THEN
        SET LOCAL session_replication_role = origin;
      END IF;
      EXECUTE trial.statements;
      IF trial.code IN ('23503', '23505', '23P01') THEN
        SET CONSTRAINTS ALL IMMEDIATE;
      END IF;
      RAISE 'it was accepted';
    EXCEPTION WHEN OTHERS THEN
      GET STACKED DIAGNOSTICS refused_by = CONSTRAINT_NAME;
      IF SQLSTATE <> trial.code OR refused_by NOT IN ('', trial.name) THEN
        RAISE 'the database does not enforce %: % should be refused with %, but %',
          trial.rule, trial.subject, trial.code,
          CASE SQLERRM WHEN 'it was accepted' THEN SQLERRM ELSE format('it met %s instead (%s)', SQLSTATE, SQLERRM) END
          USING ERRCODE = ':broken_promise';
      END IF;
    END;
  END LOOP;
END
