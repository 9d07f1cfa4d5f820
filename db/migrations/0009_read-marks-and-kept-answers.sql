CREATE TABLE "kept_answers" (
	"request_hash" text PRIMARY KEY NOT NULL,
	"sealed" text,
	"expires_at" timestamp(3) with time zone NOT NULL
);
--> statement-breakpoint
ALTER TABLE "notifications" ADD COLUMN "read" boolean DEFAULT false NOT NULL;