CREATE TABLE "evidence" (
	"media_id" bigint PRIMARY KEY NOT NULL,
	"owner_id" bigint NOT NULL,
	"path" text NOT NULL,
	"content" "bytea" NOT NULL,
	"reported_at" timestamp(3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
ALTER TABLE "reports" DROP CONSTRAINT "reports_reporter_id_users_id_fk";
--> statement-breakpoint
ALTER TABLE "reports" DROP CONSTRAINT "reports_owner_id_users_id_fk";
--> statement-breakpoint
DROP INDEX "reports_once";--> statement-breakpoint
ALTER TABLE "reports" ALTER COLUMN "excerpt" DROP NOT NULL;--> statement-breakpoint
ALTER TABLE "users" ADD COLUMN "deleted" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "deletions" ADD COLUMN "author_id" bigint;--> statement-breakpoint
ALTER TABLE "reports" ADD COLUMN "reporter_handle" text DEFAULT '' NOT NULL;--> statement-breakpoint
ALTER TABLE "reports" ADD COLUMN "owner_handle" text;--> statement-breakpoint
ALTER TABLE "reports" ADD COLUMN "media" jsonb;--> statement-breakpoint
ALTER TABLE "reports" ADD COLUMN "closed_at" timestamp(3) with time zone;--> statement-breakpoint
CREATE INDEX "deletions_chirp" ON "deletions" USING btree ("chirp_id");--> statement-breakpoint
CREATE UNIQUE INDEX "reports_once" ON "reports" USING btree ("reporter_id","kind","target_id",md5("excerpt" || coalesce("media"::text, '')));--> statement-breakpoint
ALTER TABLE "evidence" ALTER COLUMN "content" SET STORAGE EXTERNAL;--> statement-breakpoint
UPDATE "reports" SET
	"reporter_handle" = (SELECT "handle" FROM "users" WHERE "id" = "reporter_id"),
	"owner_handle" = (SELECT "handle" FROM "users" WHERE "id" = "owner_id"),
	"media" = (SELECT "media" FROM "chirps" WHERE "kind" = 'chirp' AND "status" = 'open' AND "id" = "target_id"),
	"closed_at" = CASE WHEN "status" <> 'open' THEN now() END;--> statement-breakpoint
INSERT INTO "evidence" ("media_id", "owner_id", "path", "content")
SELECT "media_id", "owner_id", "path", "content" FROM "reports", jsonb_array_elements("media") picture
JOIN "files" ON "path" = picture->>'url' ON CONFLICT DO NOTHING;--> statement-breakpoint
DELETE FROM "site_values" WHERE "name" = 'reindexed_to';--> statement-breakpoint
INSERT INTO "jobs" ("kind") SELECT 'reindex'
WHERE EXISTS (SELECT FROM "chirps") AND NOT EXISTS (SELECT FROM "jobs" WHERE "kind" = 'reindex');
