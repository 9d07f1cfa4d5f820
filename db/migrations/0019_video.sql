ALTER TABLE "evidence" DROP CONSTRAINT "evidence_pkey";--> statement-breakpoint
ALTER TABLE "evidence" ADD COLUMN "piece" integer DEFAULT 0 NOT NULL;--> statement-breakpoint
ALTER TABLE "evidence" ADD CONSTRAINT "evidence_media_id_piece_pk" PRIMARY KEY("media_id","piece");--> statement-breakpoint
-- Chirps and reports hold copies of their pictures' details, which now say that they are pictures.
UPDATE "chirps" SET "media" = (
	SELECT jsonb_agg(picture || '{"type": "image"}' ORDER BY place)
	FROM jsonb_array_elements("media") WITH ORDINALITY shown (picture, place)
) WHERE "media" IS NOT NULL;--> statement-breakpoint
UPDATE "reports" SET "media" = (
	SELECT jsonb_agg(picture || '{"type": "image"}' ORDER BY place)
	FROM jsonb_array_elements("media") WITH ORDINALITY shown (picture, place)
) WHERE "media" IS NOT NULL;
