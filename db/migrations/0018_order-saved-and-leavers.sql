-- The default comes second, so that rows which are there already get no false time.
ALTER TABLE "blocks" ADD COLUMN "created_at" timestamp(3) with time zone, ALTER COLUMN "created_at" SET DEFAULT now();--> statement-breakpoint
ALTER TABLE "follows" ADD COLUMN "created_at" timestamp(3) with time zone, ALTER COLUMN "created_at" SET DEFAULT now();--> statement-breakpoint
ALTER TABLE "mutes" ADD COLUMN "created_at" timestamp(3) with time zone, ALTER COLUMN "created_at" SET DEFAULT now();--> statement-breakpoint
ALTER TABLE "audiences" ADD COLUMN "leavers" bigint[];--> statement-breakpoint
-- Bookmarks that are there already keep the order that they had.
ALTER TABLE "bookmarks" ADD COLUMN "place" bigint;--> statement-breakpoint
UPDATE "bookmarks" SET "place" = "chirp_id";--> statement-breakpoint
ALTER TABLE "bookmarks" ALTER COLUMN "place" SET DEFAULT nextval('chirps_id_seq'), ALTER COLUMN "place" SET NOT NULL;--> statement-breakpoint
CREATE INDEX "bookmarks_order" ON "bookmarks" USING btree ("user_id","place");
