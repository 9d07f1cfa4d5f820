CREATE TABLE "audiences" (
	"id" bigint PRIMARY KEY DEFAULT nextval('chirps_id_seq') NOT NULL,
	"kind" text NOT NULL,
	"name" text DEFAULT '' NOT NULL,
	"description" text DEFAULT '' NOT NULL,
	"is_default" boolean DEFAULT false NOT NULL,
	"people" bigint[],
	"created_at" timestamp(3) with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "audiences_people_unique" UNIQUE("people")
);
--> statement-breakpoint
CREATE TABLE "memberships" (
	"user_id" bigint NOT NULL,
	"audience_id" bigint NOT NULL,
	"is_direct" boolean NOT NULL,
	"is_owner" boolean DEFAULT false NOT NULL,
	"notify" text NOT NULL,
	"by_mail" boolean DEFAULT true NOT NULL,
	"last_read_id" bigint NOT NULL,
	"cleared_id" bigint DEFAULT 0 NOT NULL,
	"created_at" timestamp(3) with time zone DEFAULT now() NOT NULL,
	CONSTRAINT "memberships_audience_id_user_id_pk" PRIMARY KEY("audience_id","user_id")
);
--> statement-breakpoint
ALTER TABLE "users" ADD COLUMN "messages_from" text DEFAULT 'anyone' NOT NULL;--> statement-breakpoint
ALTER TABLE "api_tokens" ADD COLUMN "private" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "chirps" ADD COLUMN "audience_id" bigint;--> statement-breakpoint
ALTER TABLE "chirps" ADD COLUMN "is_direct" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "tombstones" ADD COLUMN "audience_id" bigint;--> statement-breakpoint
ALTER TABLE "events" ADD COLUMN "audience_id" bigint;--> statement-breakpoint
ALTER TABLE "notifications" ADD COLUMN "audience_id" bigint;--> statement-breakpoint
ALTER TABLE "memberships" ADD CONSTRAINT "memberships_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "memberships" ADD CONSTRAINT "memberships_audience_id_audiences_id_fk" FOREIGN KEY ("audience_id") REFERENCES "public"."audiences"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "audiences_kind" ON "audiences" USING btree ("kind","id");--> statement-breakpoint
CREATE INDEX "memberships_user" ON "memberships" USING btree ("user_id","is_direct","audience_id");--> statement-breakpoint
CREATE INDEX "chirps_site" ON "chirps" USING btree ("id") WHERE "chirps"."audience_id" is null;--> statement-breakpoint
CREATE INDEX "chirps_site_author" ON "chirps" USING btree ("author_id","id") WHERE "chirps"."audience_id" is null;--> statement-breakpoint
CREATE INDEX "chirps_audience" ON "chirps" USING btree ("audience_id",("id" + 0),"id","author_id") WHERE "chirps"."audience_id" is not null;