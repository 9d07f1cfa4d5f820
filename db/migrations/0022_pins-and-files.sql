ALTER TABLE "chirps" ADD COLUMN "kept" boolean DEFAULT false NOT NULL;--> statement-breakpoint
CREATE INDEX "chirps_kept" ON "chirps" USING btree (coalesce("audience_id", 0),("id" + 0)) WHERE "chirps"."kept";--> statement-breakpoint
CREATE INDEX "chirps_with_files" ON "chirps" USING btree (coalesce("audience_id", 0),("id" + 0)) WHERE "chirps"."files" is not null;--> statement-breakpoint
CREATE INDEX "chirps_kept_link" ON "chirps" USING btree ("linked_chirp_id") WHERE "chirps"."kept";--> statement-breakpoint
-- A chirp's terms now say whether it has a link or a document.
DELETE FROM "site_values" WHERE "name" = 'reindexed_to';--> statement-breakpoint
INSERT INTO "jobs" ("kind") SELECT 'reindex'
WHERE EXISTS (SELECT FROM "chirps") AND NOT EXISTS (SELECT FROM "jobs" WHERE "kind" = 'reindex');
