from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("control", "0001_initial"),
        ("fleets", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="signal",
            name="chart",
            field=models.CharField(
                choices=[
                    ("individuals", "Individuals"),
                    ("s", "S"),
                    ("xbar", "Xbar"),
                    ("range", "Range"),
                    ("ewma", "Ewma"),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="signal",
            name="point_kind",
            field=models.CharField(
                choices=[("segment", "Segment"), ("mix", "Mix"), ("coupon", "Coupon")], max_length=16
            ),
        ),
        migrations.AlterField(
            model_name="signal",
            name="rule",
            field=models.CharField(
                choices=[
                    ("beyond_limits", "Beyond Limits"),
                    ("two_of_three", "Two Of Three"),
                    ("four_of_five", "Four Of Five"),
                    ("eight_on_one_side", "Eight On One Side"),
                ],
                max_length=32,
            ),
        ),
        migrations.AddConstraint(
            model_name="signal",
            constraint=models.CheckConstraint(
                condition=models.Q(("chart__in", ["individuals", "s", "xbar", "range", "ewma"])),
                name="control_signal_known_chart",
            ),
        ),
        migrations.AddConstraint(
            model_name="signal",
            constraint=models.CheckConstraint(
                condition=models.Q(("point_kind__in", ["segment", "mix", "coupon"])),
                name="control_signal_known_point_kind",
            ),
        ),
        migrations.AddConstraint(
            model_name="signal",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("rule__in", ["beyond_limits", "two_of_three", "four_of_five", "eight_on_one_side"])
                ),
                name="control_signal_known_rule",
            ),
        ),
    ]
