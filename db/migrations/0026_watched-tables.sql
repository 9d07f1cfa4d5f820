-- See db/connection/watch.ts. The first lock is refused only to the connections of the server that is watching.
CREATE OR REPLACE FUNCTION wait_for_watcher() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF pg_try_advisory_xact_lock_shared(1667789425, coalesce(nullif(current_setting('chirpy.server', true), '')::int, 0)) THEN
    PERFORM pg_advisory_xact_lock_shared(1667789424, 8);
  END IF;
  RETURN NULL;
END $$;--> statement-breakpoint
CREATE TRIGGER watched BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON "chirps" EXECUTE FUNCTION wait_for_watcher();--> statement-breakpoint
CREATE TRIGGER watched BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON "users" EXECUTE FUNCTION wait_for_watcher();--> statement-breakpoint
CREATE TRIGGER watched BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON "reposts" EXECUTE FUNCTION wait_for_watcher();--> statement-breakpoint
CREATE TRIGGER watched BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON "tombstones" EXECUTE FUNCTION wait_for_watcher();--> statement-breakpoint
CREATE TRIGGER watched BEFORE INSERT OR UPDATE OR DELETE OR TRUNCATE ON "locked_threads" EXECUTE FUNCTION wait_for_watcher();
