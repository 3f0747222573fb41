"""What metals and general chemistry have besides an ICV and a CCV. The actions are this project's convention."""
