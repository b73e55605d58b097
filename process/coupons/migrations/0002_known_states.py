from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("coupons", "0001_initial"),
        ("fleets", "0001_initial"),
        ("supplies", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AlterField(
            model_name="coupon",
            name="failure_mode",
            field=models.CharField(
                blank=True,
                choices=[
                    ("cohesive", "cohesive"),
                    ("glass_interface", "glass interface"),
                    ("metal_interface", "metal interface"),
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
            model_name="coupon",
            name="geometry",
            field=models.CharField(
                choices=[("butt", "butt"), ("single-lap", "single-lap"), ("double-lap", "double-lap")], max_length=16
            ),
        ),
        migrations.AlterField(
            model_name="coupon",
            name="load",
            field=models.CharField(choices=[("tensile", "tensile"), ("shear", "shear")], max_length=16),
        ),
        migrations.AlterField(
            model_name="coupon",
            name="status",
            field=models.CharField(
                choices=[("registered", "Registered"), ("tested", "Tested"), ("excluded", "Excluded")],
                default="registered",
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="result",
            name="failure_mode",
            field=models.CharField(
                blank=True,
                choices=[
                    ("cohesive", "cohesive"),
                    ("glass_interface", "glass interface"),
                    ("metal_interface", "metal interface"),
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
            name="geometry",
            field=models.CharField(
                choices=[("butt", "butt"), ("single-lap", "single-lap"), ("double-lap", "double-lap")], max_length=16
            ),
        ),
        migrations.AlterField(
            model_name="result",
            name="load",
            field=models.CharField(choices=[("tensile", "tensile"), ("shear", "shear")], max_length=16),
        ),
        migrations.AddConstraint(
            model_name="coupon",
            constraint=models.CheckConstraint(
                condition=models.Q(("status__in", ["registered", "tested", "excluded"])),
                name="coupons_coupon_known_status",
            ),
        ),
        migrations.AddConstraint(
            model_name="coupon",
            constraint=models.CheckConstraint(
                condition=models.Q(("load__in", ["tensile", "shear"])), name="coupons_coupon_known_load"
            ),
        ),
        migrations.AddConstraint(
            model_name="coupon",
            constraint=models.CheckConstraint(
                condition=models.Q(("geometry__in", ["butt", "single-lap", "double-lap"])),
                name="coupons_coupon_known_geometry",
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
                            "glass_interface",
                            "metal_interface",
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
            model_name="result",
            constraint=models.CheckConstraint(
                condition=models.Q(("load__in", ["tensile", "shear"])), name="coupons_result_known_load"
            ),
        ),
        migrations.AddConstraint(
            model_name="result",
            constraint=models.CheckConstraint(
                condition=models.Q(("geometry__in", ["butt", "single-lap", "double-lap"])),
                name="coupons_result_known_geometry",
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
                            "glass_interface",
                            "metal_interface",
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
    ]
