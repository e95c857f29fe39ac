"""The app's steps. Each module has one step's page, with its buttons' actions and its fields."""
