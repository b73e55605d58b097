from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("supplies", "0002_known_states"),
    ]

    operations = [
        migrations.AddField(
            model_name="lot",
            name="product",
            field=models.CharField(blank=True, default="", help_text="As a recipe names its adhesive.", max_length=200),
        ),
        migrations.AddField(
            model_name="mix",
            name="names_version",
            field=models.BooleanField(default=False, help_text="`recipe` was named, which settles its process."),
        ),
        migrations.AddField(
            model_name="mix",
            name="rejected",
            field=models.BooleanField(default=False, help_text="Quality rejected it, which stops further bonds."),
        ),
    ]
