from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("coupons", "0002_known_states"),
        ("fleets", "0001_initial"),
        ("supplies", "0003_products_and_versions"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="coupon",
            name="coupons_coupon_known_failure_mode",
        ),
        migrations.RemoveConstraint(
            model_name="result",
            name="coupons_result_known_failure_mode",
        ),
        migrations.AddField(
            model_name="coupon",
            name="process",
            field=models.CharField(blank=True, max_length=64, null=True),
        ),
        migrations.AddField(
            model_name="coupon",
            name="purpose",
            field=models.CharField(
                blank=True,
                choices=[
                    ("witness", "witness"),
                    ("qualification", "qualification"),
                    ("lot_acceptance", "lot acceptance"),
                    ("trial", "trial"),
                    ("aged", "aged"),
                ],
                max_length=16,
                null=True,
            ),
        ),
        migrations.AddField(
            model_name="result",
            name="process",
            field=models.CharField(blank=True, max_length=64, null=True),
        ),
        migrations.AddField(
            model_name="result",
            name="purpose",
            field=models.CharField(
                blank=True,
                choices=[
                    ("witness", "witness"),
                    ("qualification", "qualification"),
                    ("lot_acceptance", "lot acceptance"),
                    ("trial", "trial"),
                    ("aged", "aged"),
                ],
                max_length=16,
                null=True,
            ),
        ),
        migrations.AlterField(
            model_name="coupon",
            name="failure_mode",
            field=models.CharField(
                blank=True,
                choices=[
                    ("cohesive", "cohesive"),
                    ("mixed", "mixed"),
                    ("glass_interface", "glass interface"),
                    ("metal_interface", "metal interface"),
                    ("interface", "interface"),
                    ("glass_fracture", "glass fracture"),
                    ("fixture", "fixture"),
                    ("run_out", "run out"),
                    ("unknown", "unknown"),
                ],
                max_length=16,
                null=True,
            ),
        ),
        migrations.AlterField(
            model_name="result",
            name="failure_mode",
            field=models.CharField(
                blank=True,
                choices=[
                    ("cohesive", "cohesive"),
                    ("mixed", "mixed"),
                    ("glass_interface", "glass interface"),
                    ("metal_interface", "metal interface"),
                    ("interface", "interface"),
                    ("glass_fracture", "glass fracture"),
                    ("fixture", "fixture"),
                    ("run_out", "run out"),
                    ("unknown", "unknown"),
                ],
                max_length=16,
                null=True,
            ),
        ),
        migrations.AddConstraint(
            model_name="coupon",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "failure_mode__in",
                        [
                            "cohesive",
                            "mixed",
                            "glass_interface",
                            "metal_interface",
                            "interface",
                            "glass_fracture",
                            "fixture",
                            "run_out",
                            "unknown",
                        ],
                    )
                ),
                name="coupons_coupon_known_failure_mode",
            ),
        ),
        migrations.AddConstraint(
            model_name="coupon",
            constraint=models.CheckConstraint(
                condition=models.Q(("purpose__in", ["witness", "qualification", "lot_acceptance", "trial", "aged"])),
                name="coupons_coupon_known_purpose",
            ),
        ),
        migrations.AddConstraint(
            model_name="result",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    (
                        "failure_mode__in",
                        [
                            "cohesive",
                            "mixed",
                            "glass_interface",
                            "metal_interface",
                            "interface",
                            "glass_fracture",
                            "fixture",
                            "run_out",
                            "unknown",
                        ],
                    )
                ),
                name="coupons_result_known_failure_mode",
            ),
        ),
        migrations.AddConstraint(
            model_name="result",
            constraint=models.CheckConstraint(
                condition=models.Q(("purpose__in", ["witness", "qualification", "lot_acceptance", "trial", "aged"])),
                name="coupons_result_known_purpose",
            ),
        ),
    ]
