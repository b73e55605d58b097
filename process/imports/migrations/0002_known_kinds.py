from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fleets", "0001_initial"),
        ("imports", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="import",
            name="kind",
            field=models.CharField(
                choices=[
                    ("coupons", "Coupons"),
                    ("curves", "Curves"),
                    ("points", "Points"),
                    ("profile", "Profile"),
                    ("climate", "Climate"),
                    ("pad_values", "Pad Values"),
                    ("segments", "Segments"),
                    ("layout", "Layout"),
                    ("pad_pattern", "Pad Pattern"),
                ],
                max_length=16,
            ),
        ),
        migrations.AddConstraint(
            model_name="import",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "kind__in",
                        [
                            "coupons",
                            "curves",
                            "points",
                            "profile",
                            "climate",
                            "pad_values",
                            "segments",
                            "layout",
                            "pad_pattern",
                        ],
                    )
                ),
                name="imports_import_known_kind",
            ),
        ),
    ]
