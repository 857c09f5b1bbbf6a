seeds:
  - name: labels
    description: What labels and column names mean, in the main European languages.
  - name: migration_models
    description: Parameters of model migration schedules (United Nations 1992, Annex II).
  - name: countries
    description: Eurostat's codes of European countries, with their membership of the EU and EFTA.
  - name: eurostat_datasets
    description: >-
      The Eurostat datasets that are read without a mapping, in order of precedence, with the unit
      to keep and the columns that geo and partner fill.
