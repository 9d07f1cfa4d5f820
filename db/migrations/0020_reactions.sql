CREATE TABLE "reactions" (
	"user_id" bigint NOT NULL,
	"chirp_id" bigint NOT NULL,
	"emoji" text NOT NULL,
	CONSTRAINT "reactions_user_id_chirp_id_emoji_pk" PRIMARY KEY("user_id","chirp_id","emoji")
);
--> statement-breakpoint
ALTER TABLE "chirps" ADD COLUMN "reactions" jsonb;--> statement-breakpoint
ALTER TABLE "reactions" ADD CONSTRAINT "reactions_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "reactions" ADD CONSTRAINT "reactions_chirp_id_chirps_id_fk" FOREIGN KEY ("chirp_id") REFERENCES "public"."chirps"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "reactions_chirp" ON "reactions" USING btree ("chirp_id","emoji","user_id");--> statement-breakpoint
CREATE INDEX "notifications_reaction" ON "notifications" USING btree ("chirp_id","id") WHERE "notifications"."kind" = 'reaction';