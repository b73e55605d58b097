from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("attachments", "0001_initial"),
        ("fleets", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="attachment",
            name="image_type",
            field=models.CharField(
                blank=True,
                choices=[("image/png", "Png"), ("image/jpeg", "Jpeg"), ("image/gif", "Gif"), ("image/webp", "Webp")],
                help_text="Set only for a real raster image.",
                max_length=16,
            ),
        ),
        migrations.AddConstraint(
            model_name="attachment",
            constraint=models.CheckConstraint(
                condition=models.Q(("image_type__in", ["", "image/png", "image/jpeg", "image/gif", "image/webp"])),
                name="attachments_attachment_known_image_type",
            ),
        ),
    ]
