from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleets", "0001_initial"),
        ("quality", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="disposition",
            name="decision",
            field=models.CharField(
                choices=[("use_as_is", "Use As Is"), ("rework", "Rework"), ("scrap", "Scrap")], max_length=16
            ),
        ),
        migrations.AlterField(
            model_name="nonconformance",
            name="cause",
            field=models.CharField(
                choices=[("measurement", "Measurement"), ("deviation", "Deviation"), ("reported", "Reported")],
                max_length=16,
            ),
        ),
        migrations.AddConstraint(
            model_name="disposition",
            constraint=models.CheckConstraint(
                condition=models.Q(("decision__in", ["use_as_is", "rework", "scrap"])),
                name="quality_disposition_known_decision",
            ),
        ),
        migrations.AddConstraint(
            model_name="nonconformance",
            constraint=models.CheckConstraint(
                condition=models.Q(("cause__in", ["measurement", "deviation", "reported"])),
                name="quality_nonconformance_known_cause",
            ),
        ),
    ]
